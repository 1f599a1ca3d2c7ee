import { fromBinary } from "@bufbuild/protobuf";
import { anyUnpack } from "@bufbuild/protobuf/wkt";
import { type StatusObject, status } from "@grpc/grpc-js";
import type { ErrorReason } from "../core/errors.js";
import { ErrorInfoSchema, StatusSchema } from "../gen/google/rpc/status_pb.js";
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
  /** Finds the call in the service's log. */
  readonly requestId: string | undefined;

  constructor({ code, details, metadata }: StatusObject) {
    super(details);
    this.code = code;
    this.reason =
      reasonIn(metadata.get(ERROR_DETAILS_HEADER)[0]) ?? REASON_WITHOUT_DETAILS[code] ?? "UNKNOWN";
    this.retryable =
      code === status.UNAVAILABLE || code === status.DEADLINE_EXCEEDED || this.reason === "OVERLOADED";
    this.requestId = metadata.get(REQUEST_ID_HEADER)[0]?.toString();
  }
}

function reasonIn(details: string | Buffer | undefined): ErrorReason | undefined {
  if (!Buffer.isBuffer(details)) return undefined;
  try {
    const infos = fromBinary(StatusSchema, details).details.map((detail) =>
      anyUnpack(detail, ErrorInfoSchema),
    );
    return infos.find((info) => info?.domain === "sendable")?.reason as ErrorReason | undefined;
  } catch {
    // A proxy's own details need not parse. The status code still tells the kind of failure.
    return undefined;
  }
}
