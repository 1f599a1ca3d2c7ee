import type { Level, Logger } from "pino";
import { type ErrorReason, SendableError } from "../core/errors.js";
import type { Metrics } from "../telemetry/metrics.js";
import type { Call, CallKind } from "./call.js";
import type { Tokens } from "./tokens.js";

/** Polled all day, so their successes are logged at debug level only. */
const POLLED = new Set(["GetBalance", "GET /getbalance"]);

/** Health needs no token, so its streams must not be able to use up anyone else's places. */
const MAX_STANDARD_STREAMS = 128;

interface Lane {
  readonly open: Set<Call>;
  readonly most: number;
  readonly whenFull: string;
}

function lane(most: number, what: string, setting?: string): Lane {
  const fix = setting === undefined ? "" : `, or raise ${setting}`;
  return { open: new Set(), most, whenFull: `${most} ${what} are already open. Ask again shortly${fix}.` };
}

/** Admits calls within the limits, and logs and counts each one. */
export class Calls {
  readonly #lanes: Readonly<Record<CallKind, Lane>>;
  readonly #logger: Logger;
  readonly #metrics: Metrics;
  #shutdown: SendableError | undefined;
  #onDrained: (() => void) | undefined;

  constructor(limits: { maxCalls: number; maxStreams: number }, logger: Logger, metrics: Metrics) {
    this.#lanes = {
      unary: lane(limits.maxCalls, "calls", "limits.max_calls"),
      stream: lane(limits.maxStreams, "streams", "limits.max_streams"),
      health: lane(MAX_STANDARD_STREAMS, "health streams"),
      reflection: lane(MAX_STANDARD_STREAMS, "reflection streams"),
    };
    this.#logger = logger;
    this.#metrics = metrics;
    metrics.gauge("calls_in_flight", "Calls waiting for their answer.", () => this.#lanes.unary.open.size);
    metrics.gauge("streams_open", "Open balance streams.", () => this.#lanes.stream.open.size);
  }

  /** The most calls and streams that can be open at once. */
  get capacity(): number {
    return Object.values(this.#lanes).reduce((total, { most }) => total + most, 0);
  }

  /** Throws if there is no room for the call. `succeed` or `fail` must follow either way. */
  admit(call: Call): void {
    if (call.kind !== "unary" && this.#shutdown) throw this.#shutdown;
    const { open, most, whenFull } = this.#lanes[call.kind];
    if (open.size >= most) throw new SendableError("OVERLOADED", whenFull);
    open.add(call);
    // A shared read goes on without a caller that left, and so must not keep its place.
    call.onAbort = () => this.#release(call);
  }

  /** Whether the log would have a line for this call if it succeeded. Else its id is of no use to anyone. */
  logsSuccessOf({ method }: Call): boolean {
    return this.#logger.isLevelEnabled(levelOf(method, "OK"));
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

  /** Ends the streams that the tokens would no longer let in. Health needs none. */
  endStreamsRefusedBy(tokens: Tokens): void {
    const { stream, reflection } = this.#lanes;
    const withdrawn = new SendableError(
      "UNAUTHENTICATED",
      "The accepted tokens have changed, and this stream has none of them. Connect again with one of auth.tokens.",
    );
    for (const call of [...stream.open, ...reflection.open]) {
      if (!tokens.accepts(call.token)) call.abort(withdrawn);
    }
  }

  /** Ends every stream and admits no more of them. Resolves when no other call is left either. */
  drain(): Promise<void> {
    this.#shutdown = new SendableError("SHUTTING_DOWN", "Sendable is shutting down. Connect again.");
    const { unary, ...streams } = this.#lanes;
    for (const call of Object.values(streams).flatMap(({ open }) => [...open])) call.abort(this.#shutdown);
    return new Promise((resolve) => {
      this.#onDrained = resolve;
      if (unary.open.size === 0) resolve();
    });
  }

  #release(call: Call): void {
    this.#lanes[call.kind].open.delete(call);
    if (this.#lanes.unary.open.size === 0) this.#onDrained?.();
  }

  #finish(call: Call, failure: SendableError | undefined): void {
    const { method, kind } = call;
    this.#release(call);
    const outcome = failure?.reason ?? "OK";
    const elapsedMs = performance.now() - call.beganAtMs;
    this.#metrics.calls.inc({ method, outcome });
    if (kind === "unary") this.#metrics.callSeconds.observe({ method }, elapsedMs / 1000);

    const level = levelOf(method, outcome);
    if (!this.#logger.isLevelEnabled(level)) return;
    const err = outcome === "INTERNAL" ? failure?.cause : undefined;
    this.#logger[level](
      {
        requestId: call.requestId,
        method,
        outcome,
        ms: Math.round(elapsedMs),
        detail: failure?.message,
        err,
      },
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
