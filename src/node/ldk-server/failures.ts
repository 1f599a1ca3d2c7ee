/** The ways in which a call to ldk-server fails, each with its cause and its fix. */
import { messageOf, SendableError } from "../../core/errors.js";
import { quote } from "../../core/text.js";

const INVALID_ARGUMENT = 3;
const INTERNAL = 13;
const UNAUTHENTICATED = 16;
/** Cancelled, deadline exceeded, resource exhausted, aborted, internal ("node stopped"), unavailable. */
const PASSING_STATUSES = new Set([1, 4, 8, 10, 13, 14]);

/** The node answered with a gRPC status other than OK. */
class Refusal extends SendableError {
  status?: number;
}

export function refusal(status: number, text: string): SendableError {
  if (status === UNAUTHENTICATED) return rejectedCredentials(text);
  const said = `gRPC status ${status}, ${quote(text)}`;
  const error = PASSING_STATUSES.has(status)
    ? new Refusal("NODE_UNAVAILABLE", `The node cannot answer now (${said}). Ask again, or see its log.`)
    : new Refusal("NODE_BAD_RESPONSE", badResponse(said).message);
  error.status = status;
  return error;
}

/** ldk-server has no NOT_FOUND: it calls an id that it does not know an invalid argument. */
export function isUnknownId(error: unknown): boolean {
  return error instanceof Refusal && error.status === INVALID_ARGUMENT;
}

/** What ldk-server answers when its store lacks what was asked for, among other things. */
export function isInternalFault(error: unknown): boolean {
  return error instanceof Refusal && error.status === INTERNAL;
}

function rejectedCredentials(text: string): SendableError {
  // Only the wording tells a wrong clock from a wrong key.
  const message = /timestamp expired/i.test(text)
    ? "The node refused the request's time: its clock and this machine's are over 60 s apart. Set both by NTP."
    : "The node refused the API key. Point node.api_key_file at the api_key file in its network's folder.";
  return new SendableError("NODE_REJECTED_CREDENTIALS", message);
}

export class BadResponse extends SendableError {
  /** The fault alone, without the advice. */
  readonly what: string;

  constructor(what: string, cause?: unknown) {
    super(
      "NODE_BAD_RESPONSE",
      `The node's answer cannot be used: ${what}. Check that node.address is the gRPC port of a supported ldk-server.`,
      { cause },
    );
    this.what = what;
  }
}

export function badResponse(what: string, cause?: unknown): SendableError {
  return new BadResponse(what, cause);
}

export function unavailable(what: string, cause?: unknown): SendableError {
  return new SendableError(
    "NODE_UNAVAILABLE",
    `${what}. Check that ldk-server is running and that node.address is right.`,
    { cause },
  );
}

export function timedOut(address: string, timeoutMs: number): SendableError {
  return unavailable(`The node at ${address} did not answer within ${timeoutMs} ms (node.timeout_ms)`);
}

export function closed(): SendableError {
  return new SendableError(
    "NODE_UNAVAILABLE",
    "The connection to the node is closed, as Sendable is stopping.",
  );
}

export function connectionLost(address: string, cause: unknown): SendableError {
  if (codeOf(cause) === "ERR_HTTP2_ERROR") return badResponse("it is not valid HTTP/2", cause);
  return unavailable(`The connection to the node at ${address} broke before it had answered`, cause);
}

export function cannotConnect(address: string, cause: unknown, isCertificateFault: boolean): SendableError {
  const code = codeOf(cause) ?? quote(messageOf(cause));
  if (isCertificateFault) {
    const fix =
      code === "ERR_TLS_CERT_ALTNAME_INVALID"
        ? "Use a host in node.address that the certificate names"
        : "Point node.tls_cert_file at the node's current tls.crt";
    const message = `The certificate of the node at ${address} is not trusted (${code}). ${fix}.`;
    return new SendableError("NODE_UNAVAILABLE", message, { cause });
  }
  const what = /^ERR_SSL|^EPROTO/.test(code) ? "does not speak HTTP/2 over TLS" : "cannot be reached";
  return unavailable(`The node at ${address} ${what} (${code})`, cause);
}

function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
