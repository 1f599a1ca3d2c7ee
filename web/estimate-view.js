// An estimate to a destination, in plain words.
/** @import { Estimate, Route } from "./messages.js" */
import { byId, element, setText } from "./dom.js";
import { formatMsat } from "./format.js";
import { showPayment } from "./payment-view.js";

/** @type {Record<Estimate["limitedBy"], string>} */
const LIMITS = {
  LIMIT_UNSPECIFIED: "",
  LIMIT_BALANCE: "Limited only by your balance.",
  LIMIT_DUST: "Your balance does not cover the fees.",
  LIMIT_HTLC_LIMIT: "Your channels let less through than they hold.",
  LIMIT_HTLC_MINIMUM: "A channel takes no payment this small.",
  LIMIT_ROUTE_CAPACITY: "The routes carry less than you have.",
  LIMIT_NO_ROUTE: "No route reaches this destination.",
  LIMIT_FEE_CAP: "Sending more would cost too much in fees.",
  LIMIT_MAX_SPEND: "Limited by the spending limit.",
  LIMIT_DESTINATION_MAXIMUM: "The destination takes no more.",
  LIMIT_DESTINATION_MINIMUM: "The destination asks for more than you can send.",
  LIMIT_DESTINATION_UNPAYABLE: "This destination cannot be paid.",
  LIMIT_LIQUIDITY: "More is unlikely to get through.",
};

/** @type {ReadonlyMap<string, string>} */
let nodeNames = new Map();

/**
 * @param {{ nodeId: string, name: string }[]} nodes Shown by name on routes from now on.
 * @returns {void}
 */
export function nameNodes(nodes) {
  nodeNames = new Map(nodes.map(({ nodeId, name }) => [nodeId, name]));
}

/**
 * Shows a line in place of an estimate.
 * @param {"hint" | "error"} kind
 * @param {string} text
 * @returns {void}
 */
export function showNoEstimate(kind, text) {
  byId("estimate").hidden = true;
  byId("estimate-status").dataset.kind = kind;
  setText("estimate-status", text);
}

/**
 * Dims an estimate that is being worked out again.
 * @param {boolean} isOutdated
 * @returns {void}
 */
export function markOutdated(isOutdated) {
  byId("estimate").ariaBusy = String(isOutdated);
}

/**
 * @param {Estimate} estimate
 * @param {boolean} isQuote
 * @returns {void}
 */
export function showEstimate(estimate, isQuote) {
  const { successProbability, routes } = estimate;
  const amount = formatMsat(estimate.amountMsat);
  const isPayable = BigInt(estimate.amountMsat) > 0n;
  const limit = isQuote ? verdictOn(estimate) : LIMITS[estimate.limitedBy];
  byId("estimate").hidden = false;
  byId("estimate-status").dataset.kind = "spoken";
  setText("estimate-status", isQuote && !isPayable ? limit : `You can send ${amount}. ${limit}`);
  setText("amount-title", isQuote ? "Quoted amount" : "Max sendable to this destination");

  // The fraction goes small with the unit, so that 99,968.009 is not read as millions.
  const wholeEnd = amount.search(/[. ]/);
  byId("amount").replaceChildren(amount.slice(0, wholeEnd), element("span", "unit", amount.slice(wholeEnd)));
  setText("limit", limit);
  setText("explanation", estimate.explanation);
  byId("terms").hidden = !isPayable;
  setText("budget", formatMsat(estimate.feeBudgetMsat));
  showFee("least-fee", estimate.leastFeeMsat);
  showFee("expected-fee", estimate.expectedFeeMsat);
  setText(
    "chance",
    successProbability === undefined ? "Unknown" : `${Math.floor(successProbability * 100)}%`,
  );

  showPayment(estimate);

  byId("route-section").hidden = !isPayable || routes.length === 0;
  setText(
    "route-title",
    routes.length === 1 ? "Cheapest route" : `Cheapest routes, in ${routes.length} parts`,
  );
  const hasHiddenEnd = estimate.method === "METHOD_ROUTES_AND_BUFFER";
  byId("routes").replaceChildren(...routes.map((route) => routeItem(route, hasHiddenEnd)));
}

/**
 * @param {Estimate} quote
 * @returns {string}
 */
function verdictOn({ amountMsat, feeBudgetMsat, ceilingMsat = "0" }) {
  if (BigInt(amountMsat) > 0n) return `Reserve ${formatMsat(BigInt(amountMsat) + BigInt(feeBudgetMsat))}.`;
  return `This amount cannot be sent.${BigInt(ceilingMsat) > 0n ? ` The ceiling is ${formatMsat(ceilingMsat)}.` : ""}`;
}

/**
 * @param {string} id
 * @param {string | undefined} feeMsat
 * @returns {void}
 */
function showFee(id, feeMsat) {
  byId(`${id}-term`).hidden = feeMsat === undefined;
  setText(id, feeMsat === undefined ? "" : formatMsat(feeMsat));
}

/**
 * @param {Route} route
 * @param {boolean} hasHiddenEnd
 * @returns {HTMLElement}
 */
function routeItem({ amountMsat, feeMsat, hops }, hasHiddenEnd) {
  const stops = hops.map(({ nodeId }) => {
    const stop = element("span", "", nodeNames.get(nodeId) ?? nodeId.slice(0, 8));
    stop.title = nodeId;
    return stop;
  });
  const path = [element("span", "", "you"), ...stops];
  if (hasHiddenEnd) path.push(element("span", "unseen", "hidden hops"));
  return element(
    "li",
    "",
    element("ol", "path", ...path.map((stop) => element("li", "", stop))),
    element("p", "note", `Carries up to ${formatMsat(amountMsat)} for a fee of ${formatMsat(feeMsat)}.`),
  );
}
