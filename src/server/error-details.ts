import { create, type DescMessage, type Message } from "@bufbuild/protobuf";
import { durationFromMs } from "@bufbuild/protobuf/wkt";
import { ErrorInfoSchema, RetryInfoSchema } from "../gen/google/rpc/status_pb.js";

export interface ErrorDetail {
  readonly schema: DescMessage;
  readonly message: Message;
}

/** What a failure tells programs, on either transport: its reason, and any pause that may mend it. */
export function detailsOf({
  reason,
  retryAfterMs,
}: {
  reason: string;
  retryAfterMs?: number;
}): ErrorDetail[] {
  const info = { schema: ErrorInfoSchema, message: create(ErrorInfoSchema, { reason, domain: "sendable" }) };
  if (retryAfterMs === undefined) return [info];
  const retryDelay = durationFromMs(Math.ceil(retryAfterMs));
  return [info, { schema: RetryInfoSchema, message: create(RetryInfoSchema, { retryDelay }) }];
}
