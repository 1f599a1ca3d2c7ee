import { SendableError } from "../core/errors.js";

// No message repeats pasted text: a seed phrase or a key lands in the wrong field often enough.

export const ACCEPTED_FORMS = "a Lightning invoice, offer, address, LNURL-pay link or node id";

/** The text is damaged, or is nothing that we know. */
export function invalid(message: string): SendableError {
  return new SendableError("INVALID_DESTINATION", message);
}

/** The text is sound, but is not something that a Lightning payment can be estimated to. */
export function unsupported(message: string): SendableError {
  return new SendableError("UNSUPPORTED_DESTINATION", message);
}

/** The recipient's server answered, and its answer rules the payment out. */
export function rejected(message: string): SendableError {
  return new SendableError("DESTINATION_REJECTED", message);
}

/** The recipient's server gave no answer that we could read. It may well do so later. */
export function unreachable(host: string, what: string): SendableError {
  return new SendableError(
    "DESTINATION_UNREACHABLE",
    `The LNURL server ${host} ${what}. Check the destination, or try again later.`,
  );
}

class NotFoundError extends SendableError {}

/** An HTTP 404 with no LNURL reply. A caller should not wait for it to end, though a faulty deployment's does. */
export function notFound(message: string): SendableError {
  return new NotFoundError("DESTINATION_REJECTED", message);
}

/** Whether the destination that gave this error may work later, unchanged. */
export function mayPass(error: unknown): boolean {
  if (!(error instanceof SendableError)) return false;
  return (
    error instanceof NotFoundError ||
    error.reason === "DESTINATION_UNREACHABLE" ||
    error.reason === "OVERLOADED"
  );
}

export function tooManyLookups(): SendableError {
  return new SendableError("OVERLOADED", "Too many LNURL look-ups are under way. Try again shortly.");
}
