// What the sandbox's buttons do. Each action says how it went.
/** @import { DestinationForm } from "./destination-form.js" */
/** @import { PaymentOutcome } from "./drain/types.js" */
/** @import { Estimate } from "./messages.js" */
import { call, explain, ServiceError } from "./api.js";
import { runDrain } from "./drain/loop.js";
import { questions } from "./drain-questions.js";
import { counted, formatMsat, formatSat, grouped, MSAT_PER_SAT, readWhole } from "./format.js";

/** The sandbox checks this too, but its error speaks of msat. */
const MOST_RECEIVED_SAT = 1_000_000n;
/** Somebody is watching, and the sandbox keeps no money in flight. */
const MAX_WAIT_MS = 2000;

/** @typedef {{ kind: "done" | "error", text: string }} Outcome */

/** @type {(text: string) => Outcome} */
const done = (text) => ({ kind: "done", text });
/** @type {(text: string) => Outcome} */
export const failed = (text) => ({ kind: "error", text });

/**
 * @param {string} typedSat
 * @returns {Promise<Outcome>}
 */
export async function receive(typedSat) {
  const amountSat = readWhole(typedSat) ?? 0n;
  if (amountSat < 1n || amountSat > MOST_RECEIVED_SAT) {
    return failed(`Enter a whole number from 1 to ${formatSat(MOST_RECEIVED_SAT)}.`);
  }
  const received = await call("Receive", { amountMsat: String(amountSat * MSAT_PER_SAT) });
  const how = received.openedChannel ? " over a new channel" : "";
  return done(`Received ${formatMsat(received.amountMsat)}${how}.`);
}

/**
 * @param {DestinationForm} form
 * @returns {Promise<Outcome>}
 */
export async function makeInvoice(form) {
  form.fill((await call("CreateInvoice", {})).invoice);
  return done("Made an invoice with no amount, and pasted it below.");
}

/**
 * Runs the client's drain loop, to the destination in the field or else to new invoices.
 * @param {DestinationForm} form
 * @returns {Promise<Outcome>}
 */
export async function drain(form) {
  const pasted = form.text;
  const report = await runDrain(questions, {
    destination: pasted || (async () => (await call("CreateInvoice", {})).invoice),
    fetchInvoice() {
      throw new ServiceError("The sandbox pays only its own payees, and they have no Lightning address.");
    },
    pay,
    maxWaitMs: MAX_WAIT_MS,
  });
  const { stop, sentMsat, feesPaidMsat, leftSat } = report;
  // An invoice can be paid only once.
  if (sentMsat > 0n && form.text === pasted) form.fill("");

  const story = report.attempts.map(({ outcome }) =>
    outcome.status === "paid" ? "arrived" : outcome.status,
  );
  const sentences = [
    sentMsat > 0n && `Sent ${formatMsat(sentMsat)} for a fee of ${formatMsat(feesPaidMsat)}.`,
    story.length === 0 && stop !== "ERROR" && "Nothing can be sent.",
    story.includes("failed") && `Attempts: ${story.join(", ")}.`,
    stop === "ERROR" ? explain(report.error) : report.explanation,
    sentMsat > 0n && leftSat !== undefined && `Left: ${formatSat(leftSat)}.`,
  ];
  const wentWell = sentMsat > 0n && (stop === "DRAINED" || stop === "NEEDS_INVOICE");
  return (wentWell ? done : failed)(sentences.filter(Boolean).join(" "));
}

/**
 * @param {Estimate} estimate
 * @returns {Promise<PaymentOutcome>}
 */
async function pay({ payTo, amountMsat, routeParameters }) {
  const payment = await call("Pay", { destination: payTo?.text, amountMsat, routeParameters });
  return payment.paid
    ? { status: "paid", feePaidMsat: BigInt(payment.feePaidMsat) }
    : { status: "failed", reason: payment.failureReason };
}

/**
 * @param {boolean} isEmpty
 * @returns {Promise<Outcome>}
 */
export async function setCheapWayEmpty(isEmpty) {
  await call(isEmpty ? "EmptyChannel" : "FillChannel", {});
  return done(
    isEmpty
      ? "Both cheap routes to the shop are empty, and nobody has been told. Drain to see a payout fail, and the next arrive."
      : "The cheap routes are full again. The wallet's router remembers any failure until a reset.",
  );
}

/**
 * @param {boolean} online
 * @returns {Promise<Outcome>}
 */
export async function setLspOnline(online) {
  await call("SetLspOnline", { online });
  return done(
    online ? "The LSP is back online." : "The LSP is offline. Nothing can be sent until it is back.",
  );
}

/** @returns {Promise<Outcome>} */
export async function forceClose() {
  const { closedChannels, blocksUntilSpendable } = await call("ForceClose", {});
  if (closedChannels === 0) return failed("The wallet has no channel to close.");
  const wait = counted(blocksUntilSpendable, "block");
  return done(`Closed ${counted(closedChannels, "channel")}. Mine ${wait} to have the money on chain.`);
}

/**
 * @param {number} count
 * @returns {Promise<Outcome>}
 */
export async function mineBlocks(count) {
  const { blockHeight } = await call("MineBlocks", { count });
  return done(`Mined ${counted(count, "block")}, up to block ${grouped(blockHeight)}.`);
}

/**
 * @param {DestinationForm} form
 * @returns {Promise<Outcome>}
 */
export async function reset(form) {
  await call("Reset", { empty: true });
  // Earlier invoices are void.
  form.fill("");
  return done("A new network, and an empty wallet. Receive something to begin.");
}
