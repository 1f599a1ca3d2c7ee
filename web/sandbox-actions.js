// What the sandbox's buttons do. Each action says how it went.
/** @import { DestinationForm } from "./destination-form.js" */
import { call, estimateTo } from "./api.js";
import { counted, formatMsat, formatSat, grouped, MSAT_PER_SAT } from "./format.js";

/** The sandbox checks this too, but its error speaks of msat. */
const MOST_RECEIVED_SAT = 1_000_000n;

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
  const amountSat = /^(\d+|\d{1,3}(,\d{3})+)$/.test(typedSat) ? BigInt(typedSat.replaceAll(",", "")) : 0n;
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
 * Pays a fresh estimate to the destination in the field, or else to a new invoice.
 * @param {DestinationForm} form
 * @returns {Promise<Outcome>}
 */
export async function drain(form) {
  const pasted = form.text;
  const destination = pasted || (await call("CreateInvoice", {})).invoice;
  const { amountMsat, routeParameters, explanation } = await estimateTo(destination);
  if (BigInt(amountMsat) === 0n) return failed(explanation);

  const payment = await call("Pay", { destination, amountMsat, routeParameters });
  if (!payment.paid) return failed(`The payment failed, and no money has moved. ${payment.failureReason}`);
  // An invoice can be paid only once.
  if (form.text === pasted) form.fill("");
  const sent = `Sent ${formatMsat(payment.amountMsat)} for a fee of ${formatMsat(payment.feePaidMsat)}.`;
  // The money has moved, even if this read fails.
  const after = await call("GetBalance", {}).catch(() => undefined);
  return done(after ? `${sent} Left: ${formatSat(after.balanceSat)}.` : sent);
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
