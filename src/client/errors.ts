import { fromBinary } from "@bufbuild/protobuf";
import { anyUnpack, durationMs } from "@bufbuild/protobuf/wkt";
import { type StatusObject, status } from "@grpc/grpc-js";
import type { ErrorReason } from "../core/errors.js";
import { ErrorInfoSchema, RetryInfoSchema, StatusSchema } from "../gen/google/rpc/status_pb.js";
import { ERROR_DETAILS_HEADER, REQUEST_ID_HEADER } from "../server/grpc/wire.js";

/** The service's reasons, and two for failures that never reached it or that it did not name. */
export type CallErrorReason = ErrorReason | "SERVICE_UNREACHABLE" | "UNKNOWN";

const REASON_WITHOUT_DETAILS: Partial<Record<status, CallErrorReason>> = {
  [status.UNAVAILABLE]: "SERVICE_UNREACHABLE",
  [status.DEADLINE_EXCEEDED]: "DEADLINE_EXCEEDED",
  [status.CANCELLED]: "CANCELLED",
};

/** A call that failed. Match on `reason`; a later release may add reasons. */
export class SendableCallError extends Error {
  override readonly name: string = "SendableCallError";
  readonly reason: CallErrorReason;
  /** The gRPC status code. */
  readonly code: status;
  /** Whether the same call may succeed after a pause. */
  readonly retryable: boolean;
  /** How long to wait before that, where the service says. */
  readonly retryAfterMs: number | undefined;
  /** Finds the call in the service's log. */
  readonly requestId: string | undefined;

  constructor({ code, details, metadata }: StatusObject) {
    super(details);
    this.code = code;
    const { reason, retryAfterMs } = readDetails(metadata.get(ERROR_DETAILS_HEADER)[0]);
    this.reason = reason ?? REASON_WITHOUT_DETAILS[code] ?? "UNKNOWN";
    this.retryAfterMs = retryAfterMs;
    this.retryable =
      retryAfterMs !== undefined ||
      code === status.UNAVAILABLE ||
      code === status.DEADLINE_EXCEEDED ||
      this.reason === "OVERLOADED";
    this.requestId = metadata.get(REQUEST_ID_HEADER)[0]?.toString();
  }
}

function readDetails(trailer: string | Buffer | undefined): { reason?: ErrorReason; retryAfterMs?: number } {
  if (!Buffer.isBuffer(trailer)) return {};
  try {
    const { details } = fromBinary(StatusSchema, trailer);
    const info = details
      .map((detail) => anyUnpack(detail, ErrorInfoSchema))
      .find((each) => each?.domain === "sendable");
    const delay = details.map((detail) => anyUnpack(detail, RetryInfoSchema)).find(Boolean)?.retryDelay;
    return { reason: info?.reason as ErrorReason | undefined, retryAfterMs: delay && durationMs(delay) };
  } catch {
    // A proxy's own details need not parse. The status code still tells the kind of failure.
    return {};
  }
}
