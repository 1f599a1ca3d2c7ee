import { randomUUID } from "node:crypto";
import type { Level, Logger } from "pino";
import { type ErrorReason, SendableError } from "../core/errors.js";
import type { CallContext } from "../grpc/handlers.js";
import type { Metrics } from "../telemetry/metrics.js";

/** A caller's own id is kept only if it is safe to put in a log and a header. */
const REQUEST_ID = /^[\w.:/=+-]{1,128}$/;

/** Polled all day, so their successes are logged at debug level only. */
const POLLED = new Set(["GetBalance", "GET /getbalance"]);

export interface CallDescription {
  /** From a closed set: it becomes a metric label. */
  readonly method: string;
  readonly isStream: boolean;
  readonly requestId?: string;
}

/** One call, over gRPC or HTTP, from arrival to answer. */
export class Call implements CallContext {
  readonly method: string;
  readonly isStream: boolean;
  readonly requestId: string;
  readonly beganAtMs = performance.now();
  #controller: AbortController | undefined;
  #abortReason: SendableError | undefined;

  constructor({ method, isStream, requestId }: CallDescription) {
    this.method = method;
    this.isStream = isStream;
    this.requestId = requestId !== undefined && REQUEST_ID.test(requestId) ? requestId : randomUUID();
  }

  /** Made on first use: a signal costs more than all the rest of a GetBalance call's bookkeeping. */
  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = new AbortController();
      if (this.#abortReason !== undefined) this.#controller.abort(this.#abortReason);
    }
    return this.#controller.signal;
  }

  get abortReason(): SendableError | undefined {
    return this.#abortReason;
  }

  abort(reason: SendableError): void {
    this.#abortReason ??= reason;
    this.#controller?.abort(reason);
  }
}

export function callerLeft(): SendableError {
  return new SendableError("CANCELLED", "The caller cancelled the call.");
}

/** Admits calls within the limits, and logs and counts each one. */
export class Calls {
  readonly #limits: { readonly maxCalls: number; readonly maxStreams: number };
  readonly #logger: Logger;
  readonly #metrics: Metrics;
  readonly #unary = new Set<Call>();
  readonly #streams = new Set<Call>();
  #shutdown: SendableError | undefined;

  constructor(limits: { maxCalls: number; maxStreams: number }, logger: Logger, metrics: Metrics) {
    this.#limits = limits;
    this.#logger = logger;
    this.#metrics = metrics;
    metrics.gauge("calls_in_flight", "Calls waiting for their answer.", () => this.#unary.size);
    metrics.gauge("streams_open", "Open streams.", () => this.#streams.size);
  }

  /** Throws if there is no room for the call. `succeed` or `fail` must follow either way. */
  admit(call: Call): void {
    if (call.isStream && this.#shutdown) throw this.#shutdown;
    const [open, most, what] = call.isStream
      ? [this.#streams, this.#limits.maxStreams, "streams"]
      : [this.#unary, this.#limits.maxCalls, "calls"];
    if (open.size >= most) {
      throw new SendableError(
        "OVERLOADED",
        `${most} ${what} are already open. Ask again shortly, or raise limits.max_${what}.`,
      );
    }
    open.add(call);
  }

  succeed(call: Call): void {
    this.#finish(call, call.abortReason);
  }

  /** Returns the error as the caller may see it: anything unforeseen goes to the log alone. */
  fail(call: Call, error: unknown): SendableError {
    const failure =
      error instanceof SendableError
        ? error
        : new SendableError("INTERNAL", `Sendable failed; its log has the cause under ${call.requestId}.`, {
            cause: error,
          });
    this.#finish(call, failure);
    return failure;
  }

  /** Ends every stream, and admits no more of them. Other calls are left to finish. */
  endStreams(): void {
    this.#shutdown = new SendableError("SHUTTING_DOWN", "Sendable is shutting down. Connect again.");
    for (const call of this.#streams) call.abort(this.#shutdown);
  }

  #finish(call: Call, failure: SendableError | undefined): void {
    const { method, requestId, isStream } = call;
    (isStream ? this.#streams : this.#unary).delete(call);
    const outcome = failure?.reason ?? "OK";
    const elapsedMs = performance.now() - call.beganAtMs;
    this.#metrics.calls.inc({ method, outcome });
    if (!isStream) this.#metrics.callSeconds.observe({ method }, elapsedMs / 1000);

    const level = levelOf(method, outcome);
    if (!this.#logger.isLevelEnabled(level)) return;
    const err = outcome === "INTERNAL" ? failure?.cause : undefined;
    this.#logger[level](
      { requestId, method, outcome, ms: Math.round(elapsedMs), detail: failure?.message, err },
      "call",
    );
  }
}

function levelOf(method: string, outcome: ErrorReason | "OK"): Level {
  if (outcome === "OK") return POLLED.has(method) ? "debug" : "info";
  if (outcome === "INTERNAL") return "error";
  return outcome.startsWith("NODE_") || outcome === "OVERLOADED" || outcome === "UNAUTHENTICATED"
    ? "warn"
    : "info";
}
