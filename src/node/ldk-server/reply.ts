import type { ClientHttp2Stream, IncomingHttpHeaders } from "node:http2";
import type { SendableError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { badResponse, refusal, unavailable } from "./failures.js";
import { FrameReader } from "./frames.js";

/** How long a failed reply has to end by itself before it is reset. */
const DRAIN_MS = 250;

export interface ReplyListener {
  /** The node has taken the call. */
  onOpen(): void;
  /** May throw, which fails the reply. */
  onMessage(message: Buffer): void;
  /** The reply is complete and its status is OK. */
  onEnd(): void;
  /** The node refused the call, or sent something that is not gRPC. */
  onFailure(error: unknown): void;
  /** The stream or its connection broke first. */
  onBreak(cause: unknown): void;
}

/** Reads one gRPC reply. Exactly one of `onEnd`, `onFailure` and `onBreak` is called. */
export function readReply(stream: ClientHttp2Stream, listener: ReplyListener): void {
  const { session } = stream;
  const frames = new FrameReader();
  let isOver = false;
  let ending: IncomingHttpHeaders | undefined;
  let cause: unknown;
  const fail = (error: unknown): void => {
    isOver = true;
    listener.onFailure(error);
    // A refusal ends by itself, and servers hang up on clients that reset many streams.
    setTimeout(() => stream.destroy(), DRAIN_MS).unref();
  };

  stream.on("response", (headers) => {
    // ldk-server puts an error in the first headers and does not end the stream with them.
    if (headers["grpc-status"] !== undefined) ending = headers;
    const error = (ending && statusError(ending)) ?? httpError(headers[":status"], headers["content-type"]);
    if (error) fail(error);
    else listener.onOpen();
  });
  stream.on("data", (chunk: Buffer) => {
    try {
      if (!isOver) frames.push(chunk, listener.onMessage);
    } catch (error) {
      fail(error);
    }
  });
  stream.on("trailers", (trailers) => {
    ending = trailers;
  });
  stream.on("error", (error) => {
    cause = error;
  });
  stream.on("close", () => {
    if (isOver) return;
    // A stream that goes down with its session can close with no error and no reset code.
    const wasCut = ending === undefined && session?.destroyed;
    if (cause !== undefined || stream.rstCode !== 0 || wasCut) return listener.onBreak(cause);
    const error =
      statusError(ending ?? {}) ?? (frames.isMidFrame ? badResponse("it ends inside a frame") : undefined);
    if (error) fail(error);
    else listener.onEnd();
  });
}

function httpError(status: number | undefined, contentType = ""): SendableError | undefined {
  if (status === 429 || (status !== undefined && status >= 502 && status <= 504)) {
    return unavailable(`A proxy in front of the node answered HTTP ${status}`);
  }
  if (status !== 200) return badResponse(`it has HTTP status ${status}`);
  if (/^application\/grpc(\+proto)?($|;)/.test(contentType)) return undefined;
  return badResponse(`its content type is ${quote(contentType, 60)}`);
}

function statusError(headers: IncomingHttpHeaders): SendableError | undefined {
  const status = headers["grpc-status"];
  if (status === "0") return undefined;
  if (typeof status !== "string" || !/^[1-9]\d?$/.test(status)) return badResponse("it has no gRPC status");
  return refusal(Number(status), percentDecode(String(headers["grpc-message"] ?? "")));
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
