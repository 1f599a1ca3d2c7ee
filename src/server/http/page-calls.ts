import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { create, type DescMethod, fromJsonString, type Message, toJsonString } from "@bufbuild/protobuf";
import { messageOf, SendableError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { type Endpoint, MAX_REQUEST_BYTES, type Reply } from "../endpoints.js";
import { JSON_TYPE, writeHead } from "./responses.js";
import type { Route } from "./route.js";

/** An empty line this often lets the page tell a quiet stream from a dead one. */
const HEARTBEAT_MS = 2000;

/** An RPC as `POST /ui/<Method>` in protobuf's JSON, for the demo wallet. A stream is one message a line. */
export function pageCallRoute(endpoint: Endpoint): Route {
  const { method, isStream } = endpoint;
  return {
    verb: "POST",
    path: `/ui/${method.name}`,
    isStream,
    async serve(request, response, call): Promise<void> {
      const message = await readMessage(request, method);
      if (endpoint.isStream) {
        await sendStream(response, method, endpoint.handle(message, call), call.signal);
      } else {
        const line = toLine(method, await endpoint.handle(message, call));
        writeHead(response, 200, JSON_TYPE).end(line);
      }
    },
  };
}

async function readMessage(request: IncomingMessage, { input }: DescMethod): Promise<Message> {
  // A foreign page cannot send this type without asking first, and we never say yes.
  if (request.headers["content-type"]?.split(";")[0].trim().toLowerCase() !== JSON_TYPE) {
    throw new SendableError("INVALID_REQUEST", `Send the request with content-type: ${JSON_TYPE}.`);
  }
  if (!(Number(request.headers["content-length"]) <= MAX_REQUEST_BYTES)) {
    throw new SendableError(
      "INVALID_REQUEST",
      `Send a content-length of at most ${MAX_REQUEST_BYTES} bytes.`,
    );
  }
  const body = Buffer.concat(await request.toArray()).toString();
  try {
    return fromJsonString(input, body);
  } catch (error) {
    // A syntax error quotes the text, which may be a destination with a credential in it.
    const cause = (error as Error).cause instanceof SyntaxError ? "it is not JSON" : quote(messageOf(error));
    throw new SendableError("INVALID_REQUEST", `The request is not a ${input.name}: ${cause}.`);
  }
}

function toLine({ output }: DescMethod, reply: Reply): string {
  return `${toJsonString(output, create(output, reply), { alwaysEmitImplicit: true })}\n`;
}

async function sendStream(
  response: ServerResponse,
  method: DescMethod,
  replies: AsyncIterable<Reply>,
  signal: AbortSignal,
): Promise<void> {
  writeHead(response, 200, "application/x-ndjson");
  const heartbeat = setInterval(() => response.writableNeedDrain || response.write("\n"), HEARTBEAT_MS);
  try {
    for await (const reply of replies) {
      if (!response.write(toLine(method, reply))) await once(response, "drain", { signal });
    }
    response.end();
  } finally {
    clearInterval(heartbeat);
  }
}
