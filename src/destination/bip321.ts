import { invalid, unsupported } from "./errors.js";
import { MAX_AMOUNT_MSAT } from "./limits.js";
import { percentDecode } from "./url.js";

/** A BIP 21 or BIP 321 URI, taken apart. The payment instructions in it are not yet read. */
export interface BitcoinUri {
  readonly address?: string;
  readonly amountMsat?: bigint;
  /** In order, with keys in lower case and without `req-`, and with values percent-decoded. */
  readonly parameters: readonly (readonly [key: string, value: string])[];
}

const SINGLE_KEYS = ["amount", "label", "message", "pop"];
const SEGWIT_KEYS = ["bc", "tb", "bcrt"];
/** What may carry `req-`. Not `pop`: a proof of payment is the payer's to give, and we cannot promise it. */
const UNDERSTOOD_KEYS = new Set(["amount", "label", "message", "lightning", "lno"]);
const MSAT_DECIMALS = 11;

export function parseBitcoinUri(text: string): BitcoinUri {
  const [, address, query = ""] = /^bitcoin:(?:\/\/)?([^?#]*)(?:\?([^#]*))?/i.exec(text) ?? [];
  if (address === undefined) throw malformed("it does not start with bitcoin:");
  const given = splitQuery(query);
  const parameters = given.map(([key, value]) => [key.replace(/^req-/, ""), value] as const);
  for (const single of SINGLE_KEYS) {
    if (parameters.filter(([key]) => key === single).length > 1) throw malformed(`it gives ${single} twice`);
  }
  for (const [key, value] of parameters) {
    if (SEGWIT_KEYS.includes(key) && !value.toLowerCase().startsWith(`${key}1`)) {
      throw malformed(`its ${key} address is for another network`);
    }
  }
  if (given.some(([key]) => key.startsWith("req-") && !UNDERSTOOD_KEYS.has(key.slice("req-".length)))) {
    throw unsupported(
      "The bitcoin: URI has a req- parameter that cannot be honoured, so it must not be paid. " +
        "Ask for a plain Lightning invoice.",
    );
  }
  const amount = parameters.find(([key]) => key === "amount")?.[1];
  return { address: address || undefined, amountMsat: readAmountMsat(amount), parameters };
}

function malformed(what: string): Error {
  return invalid(`The bitcoin: URI is malformed: ${what}. Ask the recipient for a new one.`);
}

/** Not `URLSearchParams`, which reads the `+` that joins an offer as a space. */
function splitQuery(query: string): [string, string][] {
  return query
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const equals = pair.search(/=|$/);
      return [percentDecode(pair.slice(0, equals)).toLowerCase(), percentDecode(pair.slice(equals + 1))];
    });
}

/** Decimal bitcoin. Wallets write an empty or zero amount for "any". */
function readAmountMsat(text: string | undefined): bigint | undefined {
  if (!text) return undefined;
  const [, whole, fraction = ""] = /^(?=\.?\d)(\d{0,20})(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) throw malformed("its amount is not a decimal number of bitcoin");
  if (/[1-9]/.test(fraction.slice(MSAT_DECIMALS))) throw malformed("its amount is not a whole millisatoshi");
  const amountMsat = BigInt(whole + fraction.slice(0, MSAT_DECIMALS).padEnd(MSAT_DECIMALS, "0"));
  if (amountMsat > MAX_AMOUNT_MSAT) throw malformed("its amount is out of range");
  return amountMsat === 0n ? undefined : amountMsat;
}
