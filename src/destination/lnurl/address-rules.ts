/** Where a stranger's URL may take us. Pure: nothing here resolves a name or opens a connection. */

import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

const GLOBAL_UNICAST = ipaddr.IPv6.parseCIDR("2000::/3");
/** IPv4-mapped addresses and the well-known NAT64 prefix: both reach the IPv4 address in their last bytes. */
const CARRIES_IPV4 = ["::ffff:0:0/96", "64:ff9b::/96"].map((range) => ipaddr.IPv6.parseCIDR(range));
/** Azure serves each machine's own platform endpoint from this address, outside every reserved range. */
const AZURE_PLATFORM = "168.63.129.16";
const HOST_NAME = /^(?=.{1,254}$)[\w-]{1,63}(\.[\w-]{1,63})*\.?$/;

/**
 * Whether an IP address, in standard notation, is an ordinary host on the internet. Anything else
 * is not: that includes 6to4, Teredo and local NAT64, whose relays may lead anywhere.
 */
export function isPublicAddress(address: string): boolean {
  const family = isIP(address);
  if (family === 4) return ipaddr.IPv4.parse(address).range() === "unicast" && address !== AZURE_PLATFORM;
  if (family !== 6 || address.includes("%")) return false;
  // Through URL first, since ipaddr.js reads the obsolete "::a.b.c.d" as if it were IPv4-mapped.
  const parsed = ipaddr.IPv6.parse(hostOf(new URL(`https://[${address}]`)));
  if (CARRIES_IPV4.some((range) => parsed.match(range))) {
    return isPublicAddress(parsed.toByteArray().slice(12).join("."));
  }
  return parsed.match(GLOBAL_UNICAST) && parsed.range() === "unicast";
}

/** The name or address to connect to. `URL` has already rewritten "0x7f.1" and its like as plain addresses. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

export type UrlFault =
  "is an onion address" | "does not use https" | "holds a user name or password" | "has no valid host";

/** Why a URL is never fetched, whatever its host resolves to and whatever the settings. */
export function urlFault(url: URL): UrlFault | undefined {
  if (/\.onion\.?$/.test(url.hostname)) return "is an onion address";
  if (url.protocol !== "https:") return "does not use https";
  if (url.username !== "" || url.password !== "") return "holds a user name or password";
  if (url.port === "0" || !(isIP(hostOf(url)) || HOST_NAME.test(url.hostname))) return "has no valid host";
  return undefined;
}
