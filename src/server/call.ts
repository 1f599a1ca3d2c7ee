import { randomUUID } from "node:crypto";
import { SendableError } from "../core/errors.js";
import type { CallContext } from "./handlers.js";

/** A caller's own id is kept only if it is safe to put in a log and a header. */
const REQUEST_ID = /^[\w.:/=+-]{1,128}$/;

/** Each kind has a limit of its own. All but "unary" are streams. */
export type CallKind = "unary" | "stream" | "health" | "reflection";

export interface CallDescription {
  /** From a closed set: it becomes a metric label. */
  readonly method: string;
  readonly kind: CallKind;
  readonly requestId?: string;
}

/** One call, over gRPC or HTTP, from arrival to answer. */
export class Call implements CallContext {
  readonly method: string;
  readonly kind: CallKind;
  readonly beganAtMs = performance.now();
  /** Set by whoever must know of an abort without paying for a signal. */
  onAbort: (() => void) | undefined;
  /** The token that it came with. Never log it. */
  token: string | undefined;
  #requestId: string | undefined;
  #controller: AbortController | undefined;
  #abortReason: SendableError | undefined;

  constructor({ method, kind, requestId }: CallDescription) {
    this.method = method;
    this.kind = kind;
    if (requestId !== undefined && REQUEST_ID.test(requestId)) this.#requestId = requestId;
  }

  get requestId(): string {
    this.#requestId ??= randomUUID();
    return this.#requestId;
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
    this.onAbort?.();
    this.#controller?.abort(reason);
  }
}

export function callerLeft(): SendableError {
  return new SendableError("CANCELLED", "The caller cancelled the call.");
}

export function deadlinePassed(): SendableError {
  return new SendableError("DEADLINE_EXCEEDED", "The call's deadline passed.");
}
