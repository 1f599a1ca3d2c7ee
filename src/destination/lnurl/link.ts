/** Every spelling of an LNURL-pay endpoint (LUD-01, 16 and 17), as its https URL. */

import { bech32 } from "@scure/base";
import type { SendableError } from "../../core/errors.js";
import { decodeBech32 } from "../bech32.js";
import { invalid, unsupported } from "../errors.js";
import { parseUrl } from "../url.js";
import { urlFault } from "./address-rules.js";

/** Where a pay request is. A URL may hold a secret: never log it. */
export interface PayLink {
  readonly url: string;
  /** Of an address with capitals in its user: where to ask if the server knows no such user at `url`. */
  readonly urlAsTyped?: string;
}

const OTHER_KINDS = new Map([
  ["withdrawRequest", "an LNURL-withdraw link, which sends money to its reader"],
  ["login", "an LNURL-auth link, which logs in to a site"],
  ["channelRequest", "an LNURL-channel link, which opens a channel"],
  ["hostedChannelRequest", "an LNURL-channel link, which opens a channel"],
]);
const TAG_BY_SCHEME = new Map([
  ["lnurlw", "withdrawRequest"],
  ["keyauth", "login"],
  ["lnurlc", "channelRequest"],
]);

/** Throws if `tag`, from a link or from a server's reply, names an LNURL that takes no payment. */
export function refuseOtherKinds(tag: unknown): void {
  const kind = typeof tag === "string" && OTHER_KINDS.get(tag);
  if (kind) throw unsupported(`This is ${kind}. Ask for an LNURL-pay link or a Lightning address.`);
}

export function parseBech32Lnurl(text: string): string {
  const { prefix, words } = decodeBech32(text, "LNURL");
  const bytes = bech32.fromWordsUnsafe(words);
  if (prefix !== "lnurl" || !bytes) throw notAUrl();
  const url = new TextDecoder().decode(bytes);
  return /^https?:/i.test(url) ? checkedUrl(url) : parseLnurlScheme(url);
}

export function parseLnurlScheme(text: string): string {
  // A long link is wrapped over lines, but a space means that other words follow it.
  const [, scheme, rest] = /^([a-z]+):\/\/(\S+)$/i.exec(text.replaceAll("\n", "")) ?? [];
  refuseOtherKinds(TAG_BY_SCHEME.get(scheme?.toLowerCase()));
  if (scheme?.toLowerCase() !== "lnurlp") throw notAUrl();
  return checkedUrl(`https://${rest}`);
}

export function parseLightningAddress(text: string): PayLink {
  // An address has no checksum. Closing up "pay alice@…" would name another recipient.
  // The `$` of a Universal Money Address is no part of its user.
  const [, user, domain] = /^\$?([\w.+-]+)\s*@\s*([^\s@/\\?#%]+)$/.exec(text) ?? [];
  if (user === undefined || /^\.\.?$/.test(user) || !parseUrl(`https://${domain}`)) {
    throw invalid(
      "The Lightning address is malformed. Write it as user@domain, with no spaces, " +
        "and only letters, digits and - _ . + in the user.",
    );
  }
  const urlOf = (name: string): string => checkedUrl(`https://${domain}/.well-known/lnurlp/${name}`);
  const url = urlOf(user.toLowerCase());
  return /[A-Z]/.test(user) ? { url, urlAsTyped: urlOf(user) } : { url };
}

function checkedUrl(text: string): string {
  const url = parseUrl(text);
  if (!url) throw notAUrl();
  refuseOtherKinds(url.searchParams.get("tag"));
  const fault = urlFault(url);
  if (fault === "is an onion address") {
    throw unsupported(
      "The LNURL server is an onion host, and Tor is not used. Ask for an invoice or an offer.",
    );
  }
  if (fault) throw invalid(`The LNURL's address ${fault}. Ask the recipient for another.`);
  url.hash = "";
  return url.href;
}

function notAUrl(): SendableError {
  return invalid("The LNURL does not hold a web address. Copy it again, with nothing around it.");
}
