/** The ways in which a call to LND fails, each with its cause and its fix. */
import { status } from "@grpc/grpc-js";
import { SendableError } from "../../core/errors.js";
import { quote } from "../../core/text.js";

/** A failed call, as grpc-js reports it. */
export interface CallFailure {
  readonly code: status;
  readonly details: string;
}

export interface CallContext {
  readonly address: string;
  /** As `/package.Service/Method`. */
  readonly path: string;
  readonly timeoutMs: number;
}

/** The graph has no such channel or node. A channel that gossip has long been silent on is a zombie. */
export function isNotFound({ code, details }: CallFailure): boolean {
  return code === status.NOT_FOUND || /marked as zombie|edge not found|no graph edges exist/.test(details);
}

export function toError(failure: CallFailure, context: CallContext): SendableError {
  const said = `gRPC status ${failure.code}, ${quote(failure.details)}`;
  switch (failure.code) {
    case status.UNKNOWN:
      return refusal(failure.details, context.path) ?? cannotAnswer(said);
    case status.UNAVAILABLE:
      return unreachable(failure.details, context.address);
    case status.DEADLINE_EXCEEDED:
      return notRunning(
        `The node at ${context.address} did not answer within ${context.timeoutMs} ms (node.timeout_ms)`,
      );
    case status.CANCELLED:
    case status.ABORTED:
    case status.INTERNAL:
      return cannotAnswer(said);
    default:
      return badResponse(said);
  }
}

/** LND gives all of these one status, so only the wording tells them apart. */
function refusal(text: string, path: string): SendableError | undefined {
  const rejected = (message: string): SendableError =>
    new SendableError("NODE_REJECTED_CREDENTIALS", message);
  if (/wallet locked/.test(text)) return unavailable("LND's wallet is locked. Unlock it: lncli unlock.");
  if (/wallet not created/.test(text)) return unavailable("LND has no wallet yet. Make one: lncli create.");
  if (/starting up|waiting to start|still in the process of starting/.test(text)) {
    return unavailable("LND is starting up. Ask again in a moment.");
  }
  if (/permission denied/.test(text)) {
    return rejected(
      `The macaroon does not allow ${path}. Point node.macaroon_file at one that does, such as readonly.macaroon.`,
    );
  }
  if (/macaroon|verification failed|data format|unmarshal|root key|caveat|invalid ID/i.test(text)) {
    return rejected(
      `The node refused the macaroon (${quote(text, 80)}). Point node.macaroon_file at a current one that this node baked.`,
    );
  }
  return undefined;
}

function unreachable(details: string, address: string): SendableError {
  if (/altnames|does not match/i.test(details)) {
    return unavailable(
      `The certificate of the node at ${address} is for another host. Use a host in node.address that it names.`,
    );
  }
  if (/certificate/i.test(details)) {
    const why = /expired/i.test(details) ? "has expired" : "is not trusted";
    return unavailable(
      `The certificate of the node at ${address} ${why}. Point node.tls_cert_file at LND's current tls.cert.`,
    );
  }
  if (/SSL routines|EPROTO/.test(details)) return notRunning(`The server at ${address} does not speak TLS`);
  const code = /\bE[A-Z_]{4,}\b/.exec(details)?.[0] ?? quote(details, 100);
  return notRunning(`The node at ${address} cannot be reached (${code})`);
}

export function notSynced(blockHeight: number): SendableError {
  return unavailable(
    `LND is not synced to the chain: it is at block ${blockHeight}. Wait for it, or check its chain backend.`,
  );
}

export function closed(): SendableError {
  return unavailable("Sendable is stopping, and has closed its connection to LND.");
}

export function badResponse(what: string, cause?: unknown): SendableError {
  const fix = "Check that node.address is LND's gRPC port (rpclisten), and that node.kind is right.";
  return new SendableError("NODE_BAD_RESPONSE", `The node's answer cannot be used: ${what}. ${fix}`, {
    cause,
  });
}

function cannotAnswer(said: string): SendableError {
  return unavailable(`LND cannot answer now (${said}). Ask again, or see its log.`);
}

function notRunning(what: string): SendableError {
  return unavailable(`${what}. Check that LND is running and that node.address is its gRPC port.`);
}

function unavailable(message: string): SendableError {
  return new SendableError("NODE_UNAVAILABLE", message);
}
