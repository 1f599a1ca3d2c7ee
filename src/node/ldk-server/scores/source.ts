/** The scores that `node.pathfinding_scores` names. No message holds the URL, which may hold a secret. */
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { get } from "node:https";
import type { Readable } from "node:stream";
import { messageOf } from "../../../core/errors.js";
import { inSlices } from "../../slices.js";
import { decodeStored, type StoredScores } from "./decode.js";

/** The node's own limit. */
export const MAX_SOURCE_BYTES = 20 * 1024 * 1024;
const TIMEOUT_MS = 30_000;
const MAX_REDIRECTS = 3;

export interface SourceOptions {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
  /** Trusted in place of the system's authorities. */
  readonly caPem?: string;
}

/** Loads a file or an HTTPS URL once. The message of a failure names the setting and the cause. */
export async function loadScoreSource(source: string, options: SourceOptions = {}): Promise<StoredScores> {
  const { timeoutMs = TIMEOUT_MS, caPem } = options;
  const late = AbortSignal.timeout(timeoutMs);
  const signal = AbortSignal.any(options.signal ? [options.signal, late] : [late]);
  try {
    const isUrl = /^[a-z]+:\/\//i.test(source);
    const body = await (isUrl ? download(new URL(source), signal, caPem) : openFile(source, signal));
    return await inSlices(decodeStored(await readBounded(body)));
  } catch (error) {
    const cause = late.aborted ? `it took over ${timeoutMs} ms` : causeOf(error);
    throw new Error(`node.pathfinding_scores cannot be used: ${cause}`);
  }
}

/** The system's message quotes the path, and a URL that lacks its scheme is taken for one. */
function causeOf(error: unknown): string {
  const { code, path }: NodeJS.ErrnoException = Object(error);
  return path === undefined ? messageOf(error) : `the file that it names cannot be read (${code})`;
}

async function openFile(path: string, signal: AbortSignal): Promise<Readable> {
  // Opening a pipe would wait for ever.
  if (!(await stat(path)).isFile()) throw new Error("it is not a regular file");
  return createReadStream(path, { signal });
}

async function download(first: URL, signal: AbortSignal, ca: string | undefined): Promise<Readable> {
  for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    if (url.protocol !== "https:") throw new Error("it leads to a URL that is not HTTPS");
    const request = get(url, { signal, ca, agent: false, rejectUnauthorized: true });
    // Once the response has begun, it reports errors itself.
    const [response] = (await once(
      request.on("error", () => undefined),
      "response",
    )) as [IncomingMessage];
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) return response;
    response.destroy();
    const isRedirect = statusCode >= 300 && statusCode < 400;
    if (!isRedirect || headers.location === undefined)
      throw new Error(`its server answered HTTP ${statusCode}`);
    url = new URL(headers.location, url);
  }
  throw new Error(`it is redirected over ${MAX_REDIRECTS} times`);
}

async function readBounded(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of body) {
    length += chunk.length;
    if (length > MAX_SOURCE_BYTES)
      throw new Error(`it has over ${MAX_SOURCE_BYTES} bytes, which the node refuses too`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
