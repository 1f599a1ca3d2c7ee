import type { ServerResponse } from "node:http";
import { toBinary, toJson } from "@bufbuild/protobuf";
import { base64Encode } from "@bufbuild/protobuf/wire";
import { status } from "@grpc/grpc-js";
import { type ErrorReason, SendableError } from "../../core/errors.js";
import { detailsOf } from "../error-details.js";
import { GRPC_STATUS } from "../status.js";
import { JSON_TYPE, writeHead } from "./responses.js";

/** A Connect error code, and the HTTP status that it is sent with. */
type Outcome = readonly [code: string, httpStatus: number];

const OUTCOMES: Record<(typeof GRPC_STATUS)[ErrorReason], Outcome> = {
  [status.INVALID_ARGUMENT]: ["invalid_argument", 400],
  [status.FAILED_PRECONDITION]: ["failed_precondition", 400],
  [status.UNAUTHENTICATED]: ["unauthenticated", 401],
  [status.RESOURCE_EXHAUSTED]: ["resource_exhausted", 429],
  [status.CANCELLED]: ["canceled", 499],
  [status.INTERNAL]: ["internal", 500],
  [status.UNAVAILABLE]: ["unavailable", 503],
  [status.DEADLINE_EXCEEDED]: ["deadline_exceeded", 504],
};

/** The requests that never become a call. */
const REFUSALS = {
  FOREIGN_HOST: ["permission_denied", 403],
  NOT_FOUND: ["unimplemented", 404],
  METHOD_NOT_ALLOWED: ["unimplemented", 405],
} as const satisfies Record<string, Outcome>;

export interface Refusal {
  readonly reason: keyof typeof REFUSALS;
  readonly message: string;
}

/** A body in a form that we do not read, for which Connect prescribes an outcome of its own. */
export class UnsupportedBody extends SendableError {
  readonly outcome: Outcome;

  constructor(outcome: Outcome, message: string) {
    super("INVALID_REQUEST", message);
    this.outcome = outcome;
  }
}

type Failure = SendableError | Refusal;

/** How the routes of one family put a failure. */
export type FailureStyle = (failure: Failure) => { httpStatus: number; body: object };

function outcomeOf(failure: Failure): Outcome {
  return failure instanceof SendableError ? OUTCOMES[GRPC_STATUS[failure.reason]] : REFUSALS[failure.reason];
}

/** The Connect protocol's. Its `debug` spares a caller without protobuf the decoding of `value`. */
export const connectStyle: FailureStyle = (failure) => {
  const [code, httpStatus] = failure instanceof UnsupportedBody ? failure.outcome : outcomeOf(failure);
  const details = detailsOf(failure).map(({ schema, message }) => ({
    type: schema.typeName,
    value: base64Encode(toBinary(schema, message), "std_raw"),
    debug: toJson(schema, message),
  }));
  return { httpStatus, body: { code, message: failure.message, details } };
};

/** That of every other route. The field names are mdkd's. */
export const plainStyle: FailureStyle = (failure) => {
  const [code, httpStatus] = outcomeOf(failure);
  return {
    httpStatus: code === "failed_precondition" ? 409 : httpStatus,
    body: { error: failure.message, code: failure.reason },
  };
};

/** Answers with the failure, or makes it the last line of a stream that has begun. */
export function sendFailure(response: ServerResponse, failure: Failure, style: FailureStyle): void {
  const { httpStatus, body } = style(failure);
  if (!response.headersSent) {
    if (failure.reason === "UNAUTHENTICATED")
      response.setHeader("www-authenticate", 'Basic realm="Sendable"');
    if (failure instanceof SendableError && failure.retryAfterMs !== undefined) {
      response.setHeader("retry-after", Math.ceil(failure.retryAfterMs / 1000));
    }
    writeHead(response, httpStatus, JSON_TYPE);
  }
  response.end(`${JSON.stringify(body)}\n`);
}
