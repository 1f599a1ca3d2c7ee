// The bridge from what can be sent to all that the node owns: a bar, and a legend that adds up.
/** @import { Balance, Funds } from "./messages.js" */
import { byId, element, setText } from "./dom.js";
import { formatSat } from "./format.js";

/** @typedef {{ tone: string, label: string, amountSat: bigint }} Share */

/**
 * @param {Balance} balance
 * @param {Funds} funds
 * @returns {void}
 */
export function showBridge(balance, funds) {
  const shares = sharesOf(balance, funds).filter(({ amountSat }) => amountSat > 0n);
  byId("bar").replaceChildren(...shares.map((share) => segment(share, BigInt(funds.totalSat))));
  byId("legend").replaceChildren(...shares.map(legendRow));
  byId("incomplete").hidden = !funds.incomplete;
  setText("total", formatSat(funds.totalSat));
}

/**
 * @param {Balance} balance
 * @param {Funds} funds
 * @returns {Share[]}
 */
function sharesOf(balance, funds) {
  const maxSat = BigInt(balance.maxWithdrawableSat ?? 0);
  const heldLabel =
    balance.estimate?.limitedBy === "LIMIT_BALANCE" ? "Held back for fees" : "Fees and limits";
  /** @type {[tone: string, label: string, amountSat: bigint | string][]} */
  const rows = [
    ["sendable", "Max sendable", maxSat],
    ["fees", heldLabel, BigInt(balance.balanceSat) - maxSat],
    ["unavailable", "Offline, not ready or another peer", balance.unavailableSat],
    ["in-flight", "Payments in flight", funds.inFlightSat],
    ["reserve", "Channel reserves", funds.reserveSat],
    ["commitment", "Commitment fees and anchors", funds.commitmentCostSat],
    ["closing", "Closing channels", funds.closingSat],
    ["unspendable", "On chain, unconfirmed or reserved", funds.onchainUnspendableSat],
    ["onchain", "On chain, spendable", balance.onchainBalanceSat],
  ];
  return rows.map(([tone, label, amountSat]) => ({ tone, label, amountSat: BigInt(amountSat) }));
}

/**
 * @param {Share} share
 * @param {bigint} totalSat
 * @returns {HTMLElement}
 */
function segment({ tone, label, amountSat }, totalSat) {
  const part = element("span", `tone-${tone}`);
  part.style.flexGrow = String((amountSat * 10_000n) / totalSat);
  part.title = `${label}: ${formatSat(amountSat)}`;
  return part;
}

/**
 * @param {Share} share
 * @returns {HTMLElement}
 */
function legendRow({ tone, label, amountSat }) {
  const name = element("dt", "", element("span", `swatch tone-${tone}`), label);
  return element("div", "row", name, element("dd", "figure", formatSat(amountSat)));
}
