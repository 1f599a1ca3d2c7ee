import {
  create,
  type DescMessage,
  type DescMethod,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import { type Client, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import type { LndAccess } from "../../config/node-access.js";
import type { Metrics } from "../../telemetry/metrics.js";
import { dial } from "./dial.js";
import { badResponse, type CallFailure, closed, isNotFound, toError } from "./failures.js";
import { type OnItem, readPiecewise } from "./piecewise.js";

type Method<I extends DescMessage, O extends DescMessage> = DescMethod & { input: I; output: O };

export interface CallOptions {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
}

/** One client, with the credential that goes with it and the calls that are still on it. */
interface Line {
  readonly access: LndAccess;
  readonly client: Client;
  calls: number;
}

/** How a call ended, as far as gRPC goes. */
type Ending = { readonly failure: CallFailure } | { readonly failure?: undefined; readonly reply?: Buffer };
type Begin = (line: Line, metadata: Metadata, end: (ending: Ending) => void) => { cancel(): void };

const unchanged = (bytes: Buffer): Buffer => bytes;

/** Calls to LND, counted, with their failures in our own terms. */
export class Connection {
  readonly #timeoutMs: number;
  readonly #metrics: Metrics;
  readonly #aborts = new Set<(reason: unknown) => void>();
  #line: Line;
  #isClosed = false;

  constructor(access: LndAccess, timeoutMs: number, metrics: Metrics) {
    this.#timeoutMs = timeoutMs;
    this.#metrics = metrics;
    this.#line = { access, client: dial(access), calls: 0 };
  }

  /** Later calls use the new credentials. Those under way end on the old. */
  moveTo(access: LndAccess): void {
    if (this.#isClosed) return;
    const old = this.#line;
    this.#line = { access, client: dial(access), calls: 0 };
    if (old.calls === 0) old.client.close();
  }

  close(): void {
    this.#isClosed = true;
    for (const abort of this.#aborts) abort(closed());
    this.#line.client.close();
  }

  async call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    options: CallOptions = {},
  ): Promise<MessageShape<O>> {
    return this.#decode(method.output, await this.#unary(method, request, options, false));
  }

  /** A call that looks something up in the graph. Undefined if it is not there. */
  async find<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    options: CallOptions = {},
  ): Promise<MessageShape<O> | undefined> {
    const reply = await this.#unary(method, request, options, true);
    return reply && this.#decode(method.output, reply);
  }

  /** A call with no arguments, whose reply is lists too long to hold. */
  async readItems(
    method: DescMethod,
    onItem: OnItem,
    { signal, timeoutMs }: Required<CallOptions>,
  ): Promise<void> {
    const begin: Begin = ({ access }, _metadata, end) => {
      const stop = new AbortController();
      const cancel = (): void => stop.abort();
      const timer = setTimeout(cancel, timeoutMs);
      void readPiecewise(access, pathOf(method), onItem, stop.signal).then((failure) => {
        clearTimeout(timer);
        end(failure ? { failure } : {});
      });
      return { cancel };
    };
    await this.#run(method, begin, [signal], timeoutMs, false);
  }

  /** Resolves if the node ends the stream cleanly. A message that cannot be read ends it with an error. */
  async subscribe<O extends DescMessage>(
    method: Method<DescMessage, O>,
    onMessage: (message: MessageShape<O>) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const garbled = new AbortController();
    const begin: Begin = ({ client }, metadata, end) =>
      client
        .makeServerStreamRequest(pathOf(method), unchanged, unchanged, Buffer.alloc(0), metadata)
        .on("data", (bytes: Buffer) => {
          try {
            onMessage(this.#decode(method.output, bytes));
          } catch (error) {
            garbled.abort(error);
          }
        })
        // The status that follows says the same.
        .on("error", () => undefined)
        .on("status", (result) => end(result.code === status.OK ? {} : { failure: result }));
    await this.#run(method, begin, [signal, garbled.signal], this.#timeoutMs, false);
  }

  #unary<I extends DescMessage>(
    method: Method<I, DescMessage>,
    request: MessageInitShape<I>,
    { signal, timeoutMs = this.#timeoutMs }: CallOptions,
    mayBeMissing: boolean,
  ): Promise<Buffer | undefined> {
    const bytes = Buffer.from(toBinary<I>(method.input, create<I>(method.input, request)));
    const begin: Begin = ({ client }, metadata, end) =>
      client.makeUnaryRequest(
        pathOf(method),
        unchanged,
        unchanged,
        bytes,
        metadata,
        { deadline: Date.now() + timeoutMs },
        (failure: ServiceError | null, reply?: Buffer) => end(failure ? { failure } : { reply }),
      );
    return this.#run(method, begin, signal ? [signal] : [], timeoutMs, mayBeMissing);
  }

  async #run(
    method: DescMethod,
    begin: Begin,
    signals: readonly AbortSignal[],
    timeoutMs: number,
    mayBeMissing: boolean,
  ): Promise<Buffer | undefined> {
    for (const signal of signals) signal.throwIfAborted();
    if (this.#isClosed) throw closed();
    this.#metrics.nodeCalls.inc({ call: method.localName });
    const line = this.#line;
    const ending = await this.#onLine(line, begin, signals);
    if (ending.failure === undefined) return ending.reply;
    if (mayBeMissing && isNotFound(ending.failure)) return undefined;
    const error = toError(ending.failure, { address: line.access.address, path: pathOf(method), timeoutMs });
    this.#metrics.nodeErrors.inc({ reason: error.reason });
    throw error;
  }

  async #onLine(line: Line, begin: Begin, signals: readonly AbortSignal[]): Promise<Ending> {
    const metadata = new Metadata();
    metadata.set("macaroon", line.access.macaroonHex);
    let abort: (reason: unknown) => void = () => undefined;
    const onAbort = (): void => abort(signals.find((signal) => signal.aborted)?.reason);
    line.calls++;
    try {
      return await new Promise<Ending>((resolve, reject) => {
        const call = begin(line, metadata, resolve);
        abort = (reason): void => {
          reject(reason);
          call.cancel();
        };
        this.#aborts.add(abort);
        for (const signal of signals) signal.addEventListener("abort", onAbort);
      });
    } finally {
      this.#aborts.delete(abort);
      for (const signal of signals) signal.removeEventListener("abort", onAbort);
      if (--line.calls === 0 && line !== this.#line) line.client.close();
    }
  }

  #decode<O extends DescMessage>(schema: O, bytes: Buffer | undefined): MessageShape<O> {
    try {
      return fromBinary(schema, bytes as Buffer, { readUnknownFields: false });
    } catch (cause) {
      this.#metrics.nodeErrors.inc({ reason: "NODE_BAD_RESPONSE" });
      throw badResponse(`it is no ${schema.name}`, cause);
    }
  }
}

function pathOf(method: DescMethod): string {
  return `/${method.parent.typeName}/${method.name}`;
}
