// What to hand the node: the destination as it was read, and the parameters under the node's own names.
/** @import { Estimate, PayTo } from "./messages.js" */
import { byId, element, setText } from "./dom.js";

/** @type {Record<PayTo["kind"], string>} */
const KINDS = {
  DESTINATION_KIND_UNSPECIFIED: "destination",
  DESTINATION_KIND_BOLT11: "BOLT 11 invoice",
  DESTINATION_KIND_BOLT12: "BOLT 12 offer",
  DESTINATION_KIND_NODE_ID: "node id by keysend",
  DESTINATION_KIND_LNURL_PAY: "LNURL's invoice",
};

/**
 * @param {Estimate} estimate
 * @returns {void}
 */
export function showPayment({ amountMsat, payTo, routeParameters, lndParameters }) {
  const isPayable = BigInt(amountMsat) > 0n;
  const what = payTo ? `this ${KINDS[payTo.kind]}` : "it";
  byId("pay-section").hidden = !isPayable && payTo === undefined;
  setText("pay-title", isPayable ? `Pay ${what} through ${lndParameters ? "LND" : "ldk-server"}` : "Read as");
  setText("pay-to", payTo?.text ?? "");
  const parameters = Object.entries((isPayable && (lndParameters ?? routeParameters)) || {});
  byId("parameters").replaceChildren(...parameters.map(([name, value]) => parameterRow(name, value)));
}

/**
 * @param {string} jsonName
 * @param {string | number | string[]} value
 * @returns {HTMLElement}
 */
function parameterRow(jsonName, value) {
  const name = jsonName.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const text = Array.isArray(value) ? value.join(", ") || "any" : String(value);
  return element("div", "", element("dt", "", name), element("dd", "", text));
}
