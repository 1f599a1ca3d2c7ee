import { hash, timingSafeEqual } from "node:crypto";
import { SendableError } from "../core/errors.js";

/** Digests have one length, so comparing them tells nothing of a token's length either. */
function digest(token: string): Buffer {
  return hash("sha256", token, "buffer");
}

/** The accepted bearer tokens. With none, everyone is let in. */
export class Tokens {
  readonly #digests: readonly Buffer[];

  constructor(tokens: readonly string[]) {
    this.#digests = tokens.map(digest);
  }

  get areRequired(): boolean {
    return this.#digests.length > 0;
  }

  /** Throws unless the token is accepted. Every token is compared, in constant time. */
  check(token: string | undefined): void {
    if (!this.areRequired) return;
    if (token === undefined) {
      throw new SendableError(
        "UNAUTHENTICATED",
        "A token is required. Send `authorization: Bearer <token>`.",
      );
    }
    const presented = digest(token);
    if (this.#digests.filter((accepted) => timingSafeEqual(accepted, presented)).length === 0) {
      throw new SendableError("UNAUTHENTICATED", "The token is not accepted. Send one of auth.tokens.");
    }
  }
}

export function bearerToken(authorization: string | undefined): string | undefined {
  return /^bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
}

/** The password of Basic credentials. The user name means nothing. */
export function basicPassword(authorization: string | undefined): string | undefined {
  const encoded = /^basic +(\S+)$/i.exec(authorization ?? "")?.[1];
  const credentials = Buffer.from(encoded ?? "", "base64").toString();
  return credentials.includes(":") ? credentials.slice(credentials.indexOf(":") + 1) : undefined;
}
