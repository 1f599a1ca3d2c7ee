import { anyPack } from "@bufbuild/protobuf/wkt";
import { Metadata, type StatusObject } from "@grpc/grpc-js";
import type { SendableError } from "../../core/errors.js";
import { StatusSchema } from "../../gen/google/rpc/status_pb.js";
import { detailsOf } from "../error-details.js";
import { GRPC_STATUS } from "../status.js";
import { ERROR_DETAILS_HEADER, encode, REQUEST_ID_HEADER } from "./wire.js";

/** Clients drop trailers past 8 KiB, and the message goes in them twice, once percent-encoded. */
const MAX_MESSAGE_LENGTH = 550;

/** The status of a failed call, with its details. */
export function toStatus(failure: SendableError, requestId: string): StatusObject {
  const code = GRPC_STATUS[failure.reason];
  // Passing through UTF-8 mends half a surrogate pair, on which percent-encoding would throw.
  const details = Buffer.from(failure.message.slice(0, MAX_MESSAGE_LENGTH)).toString();
  const packed = detailsOf(failure).map(({ schema, message }) => anyPack(schema, message));
  const metadata = new Metadata();
  metadata.set(REQUEST_ID_HEADER, requestId);
  metadata.set(ERROR_DETAILS_HEADER, encode(StatusSchema, { code, message: details, details: packed }));
  return { code, details, metadata };
}
