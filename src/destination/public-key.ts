import { ECDH } from "node:crypto";

/**
 * Whether these bytes are a compressed point on secp256k1. One offer can hold well over a hundred
 * keys, and OpenSSL takes the square root several times faster than `bigint` arithmetic does.
 */
export function isPublicKey(bytes: Uint8Array): boolean {
  if (bytes.length !== 33) return false;
  try {
    ECDH.convertKey(bytes, "secp256k1");
    return true;
  } catch {
    return false;
  }
}
