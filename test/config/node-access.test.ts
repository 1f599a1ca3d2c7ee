import { expect, test } from "vitest";
import { configuredNode } from "../../src/app/nodes.js";
import { resolveLndAccess } from "../../src/config/node-access.js";
import { loadValues } from "../../src/config/values.js";
import { createNodeCertificate } from "../support/certificates.js";
import { MACAROON_HEX } from "../support/lnd-server.js";
import { scratchFiles } from "../support/scratch.js";

const { certPem } = await createNodeCertificate();

function valuesOf(lines: string, macaroon: string | Uint8Array = "") {
  const toml = `[node]\naddress = "127.0.0.1:10009"\ntls_cert_file = "cert"\n${lines}`;
  return loadValues(scratchFiles({ "sendable.toml": toml, cert: certPem, macaroon })["sendable.toml"], {});
}
const FROM_FILE = 'kind = "lnd"\nmacaroon_file = "macaroon"';

test.each([
  [FROM_FILE, Buffer.from(MACAROON_HEX, "hex")],
  [FROM_FILE, `${MACAROON_HEX.toUpperCase().replace(/.{60}/g, "$&\r\n")}\n`],
  [`kind = "lnd"\nmacaroon = "${MACAROON_HEX}"`, ""],
])("a macaroon is read as LND writes it, or in hex (%#)", (lines, file) => {
  expect(resolveLndAccess(valuesOf(lines, file)).macaroonHex).toBe(MACAROON_HEX);
});

test.each([
  ['kind = "lnd"', "", /set node\.macaroon_file \(its readonly\.macaroon\)/],
  [FROM_FILE, "", /^node\.macaroon_file holds no macaroon/],
  [FROM_FILE, certPem, /^node\.macaroon_file holds no macaroon/],
  ['kind = "lnd"\nmacaroon = "abcd"', "", /^node\.macaroon holds no macaroon/],
  [`${FROM_FILE}\nmacaroon = "${MACAROON_HEX}"`, "", /not both/],
  [`${FROM_FILE}\napi_key_file = "key"`, "", /^node\.api_key_file is for ldk-server/],
  [`${FROM_FILE}\npathfinding_scores = "scores"`, "", /^node\.pathfinding_scores is for ldk-server/],
  ['macaroon_file = "macaroon"', "", /^node\.macaroon_file is for lnd.*set node\.kind = "lnd"/],
])("a wrong setting is named (%#)", (lines, file, message) => {
  expect(() => configuredNode(valuesOf(lines, file))).toThrow(message);
});
