import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bech32, hex } from "@scure/base";
import { bigEndian, buildInvoice } from "../../test/destination/builders.js";
import type { BenchNetwork } from "../support/network.js";

const SIGNATURE_WORDS = 104;
/** What an invoice that names no timelock asks for. */
export const FINAL_CLTV_DELTA = 18;

/** An open invoice that may be paid in parts, signed by a node of the network. A node id would take one part. */
export function invoiceOf({ nodeIds }: BenchNetwork, nodeId: string): string {
  const unsigned = buildInvoice({ createdAt: Math.floor(Date.now() / 1000) });
  const { prefix, words } = bech32.decode(unsigned as `lnbc1${string}`, false);
  const data = words.slice(0, -SIGNATURE_WORDS);
  // Zeros make up the last byte.
  const padded = bech32.fromWords([...data, ...Array(8 - (data.length % 8)).fill(0)]);
  const message = Buffer.concat([Buffer.from(prefix), padded.subarray(0, Math.ceil((5 * data.length) / 8))]);
  const secretKey = hex.decode(bigEndian(nodeIds.indexOf(nodeId) + 1, 32));
  const [recoveryId, ...compact] = secp256k1.sign(message, secretKey, { format: "recovered" });
  return bech32.encode(prefix, [...data, ...bech32.toWords(Uint8Array.of(...compact, recoveryId))], false);
}
