import { createHmac } from "node:crypto";

/**
 * The `x-auth` header for one request body, gRPC prefix included. The MAC's key is the API key's
 * lower-case hex text, not the bytes that the text stands for.
 */
export function authHeader(apiKeyHex: string, unixSeconds: number, body: Uint8Array): string {
  const timestamp = Buffer.allocUnsafe(8);
  timestamp.writeBigUInt64BE(BigInt(unixSeconds));
  const mac = createHmac("sha256", apiKeyHex.toLowerCase()).update(timestamp).update(body).digest("hex");
  return `HMAC ${unixSeconds}:${mac}`;
}
