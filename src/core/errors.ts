/** Every way in which a call can fail. These are the `ErrorInfo` reasons that callers match on. */
export const ERROR_REASONS = [
  "INVALID_REQUEST",
  "INVALID_DESTINATION",
  "UNSUPPORTED_DESTINATION",
  "WRONG_NETWORK",
  "DESTINATION_EXPIRED",
  "DESTINATION_IS_SELF",
  "DESTINATION_HOST_REFUSED",
  "NO_USABLE_CHANNEL",
  "DESTINATION_REJECTED",
  "NODE_UNAVAILABLE",
  "GRAPH_NOT_READY",
  "DESTINATION_UNREACHABLE",
  "NODE_REJECTED_CREDENTIALS",
  "NODE_BAD_RESPONSE",
  "UNAUTHENTICATED",
  "OVERLOADED",
  "DEADLINE_EXCEEDED",
  "CANCELLED",
  "SHUTTING_DOWN",
  "INTERNAL",
] as const;

export type ErrorReason = (typeof ERROR_REASONS)[number];

/** A failed call. The message reaches the caller: it names the cause and the fix, and no secret. */
export class SendableError extends Error {
  override readonly name: string = "SendableError";
  readonly reason: ErrorReason;
  /** Set where waiting may mend a failure whose reason alone does not say so. */
  readonly retryAfterMs: number | undefined;

  constructor(reason: ErrorReason, message: string, options?: ErrorOptions & { retryAfterMs?: number }) {
    super(message, options);
    this.reason = reason;
    this.retryAfterMs = options?.retryAfterMs;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
