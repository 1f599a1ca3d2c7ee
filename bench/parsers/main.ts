/**
 * How the CPU time of `parseDestination` grows with the text, over the dearest shapes that we know.
 * Each is timed at an eighth of the length limit and at the limit: linear work takes at most 8 times
 * as long, quadratic work 64. Exits 1 if a shape grows more than twice as fast as linear work would.
 */

import { SendableError } from "../../src/core/errors.js";
import { MAX_DESTINATION_LENGTH, MAX_URI_INSTRUCTIONS } from "../../src/destination/limits.js";
import { parseDestination } from "../../src/destination/parse.js";
import {
  buildInvoice,
  buildLnurl,
  buildOffer,
  hintWords,
  PAYEE,
  pathHex,
} from "../../test/destination/builders.js";

const SCALE = 8;
const ROUNDS = 5;
const ROUND_MICROSECONDS = 30_000;

const hint = hintWords([{ nodeId: PAYEE, shortChannelId: 1n, baseFeeMsat: 1n, feePpm: 1, cltvDelta: 1 }]);
const hinted = (count: number): string => buildInvoice({ extra: new Array(count).fill(["r", hint]) });
/** Every letter different, which is the worst case for punycode. */
const ideographs = (count: number): string =>
  Array.from({ length: count }, (_, index) => String.fromCodePoint(0x4e00 + index)).join("");

/** Each makes a longer text for a larger count. */
const SHAPES: Record<string, (count: number) => string> = {
  "invoice, all hints": hinted,
  "URI of four invoices": (count) => `bitcoin:?${`lightning=${hinted(count)}&`.repeat(MAX_URI_INSTRUCTIONS)}`,
  "offer, all hops": (count) =>
    buildOffer({ 16: pathHex(PAYEE, Math.min(count, 255)).repeat(Math.ceil(count / 255)) }),
  "offer, all features": (count) => buildOffer({ 12: "aa".repeat(count) }),
  "offer, all joins": (count) => [...buildOffer({ 4: "00".repeat(count) })].join("+"),
  "URI, all parameters": (count) => `bitcoin:?${"a=%41&".repeat(count)}`,
  "bech32 LNURL": (count) => buildLnurl(`https://pay.example/?${"a&".repeat(count)}`),
  "address, long domain": (count) => `a@${ideographs(count)}`,
  "web link, long host": (count) => `https://${ideographs(count)}/?lightning=a`,
  "address, all spaces": (count) => `a${" ".repeat(count)}b@c`,
  "node id, long host": (count) => `${PAYEE}@${"a".repeat(count)}/`,
  "quoted lines": (count) => "> a\n".repeat(count),
  digits: (count) => `lnbc${"1".repeat(count)}`,
};

function longestWithin(length: number, shape: (count: number) => string): string {
  let count = 0;
  for (let step = length; step >= 1; step /= 2) {
    if (shape(count + step).length <= length) count += step;
  }
  return shape(count);
}

function parse(text: string): string {
  try {
    return parseDestination(text).kind;
  } catch (error) {
    if (error instanceof SendableError) return error.reason;
    throw error;
  }
}

/** The best round, in CPU time: other work on the machine only ever adds. */
function millisecondsFor(text: string): number {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const start = process.cpuUsage();
    for (let calls = 1; ; calls++) {
      parse(text);
      const { user, system } = process.cpuUsage(start);
      if (user + system >= ROUND_MICROSECONDS) return (user + system) / calls / 1000;
    }
  });
  return Math.min(...rounds);
}

const usualMs = millisecondsFor(hinted(1));
console.log(`An invoice with one hint: ${usualMs.toFixed(2)} ms`);
const rows = Object.entries(SHAPES).map(([name, shape]) => {
  const long = longestWithin(MAX_DESTINATION_LENGTH, shape);
  const longMs = millisecondsFor(long);
  const growth = longMs / millisecondsFor(longestWithin(MAX_DESTINATION_LENGTH / SCALE, shape));
  if (growth > 2 * SCALE) process.exitCode = 1;
  return {
    shape: name,
    outcome: parse(long),
    "ms at the limit": Number(longMs.toFixed(2)),
    "× that invoice": Number((longMs / usualMs).toFixed(1)),
    [`growth for ${SCALE}× the text`]: Number(growth.toFixed(1)),
  };
});
console.table(rows);
