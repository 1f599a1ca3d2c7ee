import { timingSafeEqual } from "node:crypto";
import { SendableError } from "../core/errors.js";

const LENGTH_BYTES = 4;
/** Records grow in steps of this, so that their size tells next to nothing of a token's. */
const RECORD_STEP = 256;

/** Writes a token's length and as much of it as fits. Records of one size compare in constant time. */
function writeRecord(record: Buffer, token: string): Buffer {
  record.fill(0).writeUInt32BE(Buffer.byteLength(token));
  record.write(token, LENGTH_BYTES);
  return record;
}

/** The accepted bearer tokens. With none, everyone is let in. */
export class Tokens {
  #accepted: readonly Buffer[] = [];
  #presented = Buffer.alloc(0);

  constructor(tokens: readonly string[]) {
    this.replace(tokens);
  }

  replace(tokens: readonly string[]): void {
    const longest = Math.max(0, ...tokens.map((token) => Buffer.byteLength(token)));
    const size = RECORD_STEP * Math.ceil((LENGTH_BYTES + longest) / RECORD_STEP);
    this.#accepted = tokens.map((token) => writeRecord(Buffer.alloc(size), token));
    this.#presented = Buffer.alloc(size);
  }

  get areRequired(): boolean {
    return this.#accepted.length > 0;
  }

  /** Every token is compared, in constant time. */
  accepts(token: string | undefined): boolean {
    if (!this.areRequired) return true;
    if (token === undefined) return false;
    const presented = writeRecord(this.#presented, token);
    return this.#accepted.filter((accepted) => timingSafeEqual(accepted, presented)).length > 0;
  }

  /** Throws unless the token is accepted. */
  check(token: string | undefined): void {
    if (this.accepts(token)) return;
    throw new SendableError(
      "UNAUTHENTICATED",
      token === undefined
        ? "A token is required. Send `authorization: Bearer <token>`."
        : "The token is not accepted. Send one of auth.tokens.",
    );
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
