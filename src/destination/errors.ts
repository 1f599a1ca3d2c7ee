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
