import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hostOf, isPublicAddress, urlFault } from "../../../src/destination/lnurl/address-rules.js";

// These are strings given to pure functions. Nothing here is resolved or connected to.
const list = (text: string) => text.trim().split(/\s+/);

describe("isPublicAddress", () => {
  it.each(
    list(`1.1.1.1 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255
      2606:4700::1111 2A00:1450::1 ::ffff:1.1.1.1 64:ff9b::101:101`),
  )("allows %s", (address) => expect(isPublicAddress(address)).toBe(true));

  it.each(
    list(`0.0.0.0 0.1.2.3 10.0.0.0 100.64.0.0 100.127.255.255 127.0.0.1 127.255.255.254 168.63.129.16
      169.254.169.254 172.16.0.0 172.31.255.255 192.0.0.192 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1
      198.51.100.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255
      :: ::1 0:0:0:0:0:0:0:1 fe80::1 fe80::1%eth0 2606:4700::1%eth0 fc00::1 fd00:ec2::254 fec0::1 ff02::1 100::1
      2001:db8::1 3fff::1 4000::1 ::ffff:127.0.0.1 ::FFFF:7f00:1 ::127.0.0.1 ::1.1.1.1 ::ffff:0:1.1.1.1
      64:ff9b::10.0.0.1 64:ff9b:1::101:101 2002:7f00:1:: 2002:101:101:: 2001:0:101:101::1
      0x7f.1 2130706433 0177.0.0.1 01.1.1.1 1.1 localhost [::1]`),
  )("refuses %s", (address) => expect(isPublicAddress(address)).toBe(false));

  it.each(list("0x7f.1 2130706433 0177.0.0.1 127.1 127.0.0.1. ①②⑦.0.0.1 %31%32%37.0.0.1"))(
    "sees a URL's host %s as the loopback address that it is",
    (host) => expect(hostOf(new URL(`https://${host}/`))).toBe("127.0.0.1"),
  );

  it("judges an IPv4 address alike inside IPv6", () => {
    const property = fc.property(fc.ipV4(), fc.constantFrom("::ffff:", "64:ff9b::"), (address, prefix) => {
      expect(isPublicAddress(prefix + address)).toBe(isPublicAddress(address));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("answers for any text", () => {
    const property = fc.property(fc.oneof(fc.ipV6(), fc.ipV4Extended(), fc.string()), (text) => {
      expect(isPublicAddress(text)).toBeTypeOf("boolean");
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

it.each([
  ["https://pay.example:8443/a?b", undefined],
  ["https://[2606:4700::1111]/", undefined],
  ["https://onion.example/", undefined],
  ["http://pay.example/", "does not use https"],
  ["file:///etc/hosts", "does not use https"],
  ["https://abc.ONION./", "is an onion address"],
  ["https://a:b@pay.example/", "holds a user name or password"],
  ["https://pay.example:0/", "has no valid host"],
  [`https://${"a.".repeat(130)}example/`, "has no valid host"],
])("urlFault of %s: %s", (url, fault) => expect(urlFault(new URL(url))).toBe(fault));
