import {
  Metadata,
  type Server,
  type ServerUnaryCall,
  type ServerWritableStream,
  type sendUnaryData,
} from "@grpc/grpc-js";
import type { SendableError } from "../../core/errors.js";
import { Call, type CallKind, callerLeft, deadlinePassed } from "../call.js";
import { BINARY_CODEC } from "../codecs.js";
import type { Api, Endpoint } from "../endpoints.js";
import { bearerToken } from "../tokens.js";
import { toStatus } from "./errors.js";
import { pathOf, REQUEST_ID_HEADER } from "./wire.js";

type Incoming = Pick<ServerUnaryCall<Buffer, Buffer>, "metadata" | "getDeadline">;

/** A client's own timer can fire, and cancel the call, just before ours. */
const DEADLINE_SLACK_MS = 20;

/** Serves one endpoint. grpc-js gets raw bytes, so that a request is decoded only once admitted. */
export function serveEndpoint(server: Server, endpoint: Endpoint, api: Api): void {
  const bytes = (buffer: Buffer): Buffer => buffer;
  const path = pathOf(endpoint.method);
  if (endpoint.isStream) {
    const handler = (stream: ServerWritableStream<Buffer, Buffer>): void =>
      void serveStream(stream, endpoint, api);
    server.register(path, handler, bytes, bytes, "serverStream");
  } else {
    const handler = (unary: ServerUnaryCall<Buffer, Buffer>, respond: sendUnaryData<Buffer>): void =>
      void serveUnary(unary, respond, endpoint, api);
    server.register(path, handler, bytes, bytes, "unary");
  }
}

export function beginCall({ metadata }: Pick<Incoming, "metadata">, method: string, kind: CallKind): Call {
  return new Call({ method, kind, requestId: metadata.get(REQUEST_ID_HEADER)[0]?.toString() });
}

export function authenticate({ metadata }: Incoming, call: Call, { tokens }: Api): void {
  call.token = bearerToken(metadata.get("authorization")[0]?.toString());
  tokens.check(call.token);
}

/** grpc-js reports a passed deadline and a caller that left alike. */
export function whyCancelled(incoming: Incoming): SendableError {
  return Date.now() + DEADLINE_SLACK_MS >= Number(incoming.getDeadline()) ? deadlinePassed() : callerLeft();
}

async function serveUnary(
  unary: ServerUnaryCall<Buffer, Buffer>,
  respond: sendUnaryData<Buffer>,
  { method, handle }: Endpoint & { isStream: false },
  api: Api,
): Promise<void> {
  const call = beginCall(unary, method.name, "unary");
  // grpc-js emits this after every call, answered or not.
  const onCancelled = (): void => call.abort(whyCancelled(unary));
  unary.on("cancelled", onCancelled);
  try {
    authenticate(unary, call, api);
    api.calls.admit(call);
    const reply = BINARY_CODEC.encode(
      method.output,
      await handle(BINARY_CODEC.decode(method.input, unary.request), call),
    );
    respond(null, reply, api.calls.logsSuccessOf(call) ? trailersOf(call) : undefined);
    api.calls.succeed(call);
  } catch (error) {
    respond(toStatus(api.calls.fail(call, error), call.requestId));
  } finally {
    unary.off("cancelled", onCancelled);
  }
}

function trailersOf({ requestId }: Call): Metadata {
  const trailers = new Metadata();
  trailers.set(REQUEST_ID_HEADER, requestId);
  return trailers;
}

async function serveStream(
  stream: ServerWritableStream<Buffer, Buffer>,
  { method, handle }: Endpoint & { isStream: true },
  api: Api,
): Promise<void> {
  const call = beginCall(stream, method.name, "stream");
  stream.once("cancelled", () => call.abort(whyCancelled(stream)));
  try {
    authenticate(stream, call, api);
    api.calls.admit(call);
    for await (const reply of handle(BINARY_CODEC.decode(method.input, stream.request), call)) {
      await written(stream, BINARY_CODEC.encode(method.output, reply), call.signal);
    }
    stream.end();
    api.calls.succeed(call);
  } catch (error) {
    stream.emit("error", toStatus(api.calls.fail(call, error), call.requestId));
  }
}

/** Waits for each message to leave, so that none queues here behind a slow reader. */
function written(
  stream: ServerWritableStream<Buffer, Buffer>,
  bytes: Buffer,
  signal: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    stream.write(bytes, () => {
      signal.removeEventListener("abort", abort);
      resolve();
    });
  });
}
