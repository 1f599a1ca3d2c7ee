// The Lightning and on-chain cards, and the marks that say which network this is.
/** @import { Balance } from "./messages.js" */
import { byId, setText } from "./dom.js";
import { formatSat, grouped, NO_FIGURE } from "./format.js";

/**
 * @param {Balance} balance
 * @returns {void}
 */
export function showBalance(balance) {
  const { maxWithdrawableSat, estimate, funds, sandbox } = balance;
  document.body.dataset.figures = "shown";
  document.title = sandbox ? "Sendable (play money)" : "Sendable";
  byId("play-money").hidden = !sandbox;
  const network = balance.network.replace("NETWORK_", "").toLowerCase();
  setText("network", funds ? `${network} · block ${grouped(funds.blockHeight)}` : network);

  setText("balance", grouped(balance.balanceSat));
  setText("max-sendable", maxWithdrawableSat === undefined ? NO_FIGURE : formatSat(maxWithdrawableSat));
  setText("max-why", estimate?.explanation ?? whyNoMaximum(balance));
  setText(
    "fallback",
    estimate?.fallbackReason
      ? `The fee buffer stands in for the withdrawal destination. ${estimate.fallbackReason}`
      : "",
  );

  setText("onchain", grouped(balance.onchainBalanceSat));
  const closingSat = BigInt(funds?.closingSat ?? 0);
  setText("onchain-note", closingSat > 0n ? `${formatSat(closingSat)} on the way` : "Spendable now");
}

/**
 * @param {Balance} balance
 * @returns {string}
 */
function whyNoMaximum({ unavailableSat }) {
  const cause = "No channel with the LSP is usable, so there is no maximum.";
  return BigInt(unavailableSat) > 0n
    ? `${cause} ${formatSat(unavailableSat)} is unavailable for now.`
    : cause;
}
