import { bech32 } from "@scure/base";
import { invalid } from "./errors.js";

export const BECH32_LETTERS = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";

export function requireOneCase(text: string, noun: string): void {
  if (/[a-z]/.test(text) && /[A-Z]/.test(text)) {
    throw invalid(`The ${noun} mixes upper and lower case, which its format forbids. Copy it again.`);
  }
}

/** Bech32 without its limit of 90 characters. The library's own errors would repeat the text. */
export function decodeBech32(text: string, noun: string): { prefix: string; words: number[] } {
  requireOneCase(text, noun);
  const decoded = bech32.decodeUnsafe(text, false);
  if (!decoded) {
    throw invalid(`The ${noun} fails its checksum: it is cut short or mistyped. Copy all of it again.`);
  }
  return decoded;
}

/** Whole bytes only. Unlike plain bech32, an invoice may leave any bits over. */
export function wordsToBytes(words: readonly number[]): Uint8Array {
  const filler = new Array<number>((8 - (words.length % 8)) % 8).fill(0);
  return bech32.fromWords(words.concat(filler)).subarray(0, Math.floor((words.length * 5) / 8));
}
