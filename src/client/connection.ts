import {
  type DescMessage,
  type DescMethodServerStreaming,
  type DescMethodUnary,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
} from "@bufbuild/protobuf";
import { Client, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { encode, pathOf, REQUEST_ID_HEADER } from "../server/grpc/wire.js";
import { LatestValue } from "../service/latest-value.js";
import { SendableCallError } from "./errors.js";
import { securityFor, type TlsOptions } from "./security.js";

export interface ClientOptions {
  /** `host:port`, or any gRPC target. */
  readonly address: string;
  /** Sent as `authorization: Bearer`. */
  readonly token?: string;
  /** Turns TLS on. `{}` trusts the system's authorities; a certificate and key make it mutual. */
  readonly tls?: TlsOptions;
  /** The deadline of each call, and of a stream's first message. 15 s unless given. */
  readonly timeoutMs?: number;
}

export interface CallOptions {
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
  /** Your own id for the call, which the service's log then carries. */
  readonly requestId?: string;
}

const DEFAULT_TIMEOUT_MS = 15_000;
/** `setTimeout` takes anything longer for 1 ms. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Makes typed calls over one gRPC channel. */
export class Connection {
  readonly #client: Client;
  readonly #token: string | undefined;
  readonly #timeoutMs: number;

  constructor({ address, token, tls, timeoutMs = DEFAULT_TIMEOUT_MS }: ClientOptions) {
    // grpc-js would refuse such a token too, with a message that quotes it.
    if (token !== undefined && !/^[\x21-\x7e]+$/.test(token)) {
      throw new TypeError("The token must be printable ASCII without spaces or a line break.");
    }
    const security = securityFor(address, tls);
    this.#client = new Client(address, security.credentials, {
      // The default backs off for up to two minutes, long after a restarted service is back.
      "grpc.max_reconnect_backoff_ms": 2000,
      // Without pings, a stream from a host that vanished would go quiet for good.
      "grpc.keepalive_time_ms": 30_000,
      "grpc.keepalive_timeout_ms": 10_000,
      // The default would send every call to the first of the replicas that a name resolves to.
      "grpc.service_config": JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
      ...security.options,
    });
    this.#token = token;
    this.#timeoutMs = timeoutMs;
  }

  unary<I extends DescMessage, O extends DescMessage>(
    method: DescMethodUnary<I, O>,
    request: MessageInitShape<I>,
    { timeoutMs = this.#timeoutMs, signal, requestId }: CallOptions = {},
  ): Promise<MessageShape<O>> {
    return new Promise((resolve, reject) => {
      const call = this.#client.makeUnaryRequest(
        pathOf(method),
        (bytes: Buffer) => bytes,
        (bytes) => fromBinary(method.output, bytes),
        encode(method.input, request),
        this.#metadata(requestId),
        { deadline: Date.now() + timeoutMs },
        (error, response) => {
          stopListening();
          if (error) reject(new SendableCallError(error));
          else resolve(response as MessageShape<O>);
        },
      );
      const stopListening = cancelOnAbort(call, signal);
    });
  }

  /** A stream of states: a reader that falls behind gets the latest one. */
  async *stream<I extends DescMessage, O extends DescMessage>(
    method: DescMethodServerStreaming<I, O>,
    request: MessageInitShape<I>,
    { timeoutMs = this.#timeoutMs, signal, requestId }: CallOptions = {},
  ): AsyncGenerator<MessageShape<O>> {
    const call = this.#client.makeServerStreamRequest(
      pathOf(method),
      (bytes: Buffer) => bytes,
      (bytes) => fromBinary(method.output, bytes),
      encode(method.input, request),
      this.#metadata(requestId),
    );
    // Read eagerly, or old messages would wait in the transport for a slow reader.
    const latest = new LatestValue<MessageShape<O>>();
    const fail = (code: status, details: string): void =>
      latest.fail(new SendableCallError({ code, details, metadata: new Metadata() }));
    const firstMessage = setTimeout(
      () => fail(status.DEADLINE_EXCEEDED, `No message came within ${timeoutMs} ms.`),
      Math.min(timeoutMs, LONGEST_TIMER_MS),
    );
    call.on("data", (message: MessageShape<O>) => {
      clearTimeout(firstMessage);
      latest.put(message);
    });
    call.on("error", (error: ServiceError) => latest.fail(new SendableCallError(error)));
    // After an error this changes nothing. Our streams have no other end, but a proxy's may.
    call.on("status", () => fail(status.UNAVAILABLE, "The stream was closed."));
    const stopListening = cancelOnAbort(call, signal);
    try {
      for (;;) yield await latest.take();
    } finally {
      clearTimeout(firstMessage);
      stopListening();
      call.cancel();
    }
  }

  close(): void {
    this.#client.close();
  }

  #metadata(requestId: string | undefined): Metadata {
    const metadata = new Metadata();
    if (this.#token !== undefined) metadata.set("authorization", `Bearer ${this.#token}`);
    if (requestId !== undefined) metadata.set(REQUEST_ID_HEADER, requestId);
    return metadata;
  }
}

function cancelOnAbort(call: { cancel(): void }, signal: AbortSignal | undefined): () => void {
  const cancel = (): void => call.cancel();
  if (signal?.aborted) cancel();
  signal?.addEventListener("abort", cancel);
  return () => signal?.removeEventListener("abort", cancel);
}
