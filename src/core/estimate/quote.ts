import type { Estimate, Limit } from "../answer.js";
import { UNCAPPED_BPS } from "../fees.js";
import { NO_PAYMENT, publicChannelIds } from "../graph/payment.js";
import { formatMsat } from "../money.js";
import type { Shortfall } from "../payer/payer.js";
import { DEFAULT_PAYER, PAYERS } from "../payer/payers.js";
import { spendOf } from "../spend.js";
import { beyond, nothingSendable } from "./buffer.js";
import { estimateToDestination, type RouteEstimate } from "./estimate.js";
import { describeCap, doubtsOf } from "./explanation.js";
import { figuresOf, planPayment } from "./planning.js";
import type { RouteQuery } from "./query.js";
import { cheapestReach } from "./reach.js";

export interface QuoteQuery extends Omit<RouteQuery, "minSuccessProbability"> {
  /** What is to arrive. It is positive. */
  readonly amountMsat: bigint;
}

/** What it costs to send an amount: the question of `estimateToDestination`, with the amount fixed. */
export function quoteToDestination(query: QuoteQuery): RouteEstimate {
  const { amountMsat, destination } = query;
  const { minimumMsat = 1n, maximumMsat = amountMsat } = destination;
  if (amountMsat < minimumMsat || amountMsat > maximumMsat) return refusal(query);
  const payer = PAYERS[query.payer ?? DEFAULT_PAYER];
  const reach = cheapestReach(query, payer, amountMsat);
  const { target, payment } = reach;
  const bounds = { minimumMsat: amountMsat, maximumMsat: amountMsat, stepMsat: 1n };
  const plan = planPayment({ ...reach, query, payer, bounds, isQuote: true, isBoundByRoutes: false });
  if (plan?.amountMsat === undefined) return refusal(query, plan?.shortfall);

  const figures = figuresOf(plan, payment.feeMsat);
  const fees = `fees of at least ${formatMsat(payment.feeMsat)}, and a budget of ${formatMsat(plan.feeBudgetMsat)}`;
  const paths = payment.parts.map((part) => part.path);
  return {
    estimate: {
      ...figures,
      minimumMsat: amountMsat,
      method: target.method,
      limitedBy: "DESTINATION_MAXIMUM",
      explanation: `${formatMsat(amountMsat)} can be sent, with ${fees}${doubtsOf(plan, payment)}.`,
      routes: target.routesOf(payment),
    },
    shortChannelIds: [...new Set([...publicChannelIds(paths), ...plan.shortChannelIds])],
  };
}

/** Says what is short, beside the most that could be sent. */
function refusal(query: QuoteQuery, shortfall?: Shortfall): RouteEstimate {
  const { amountMsat, destination, payer = DEFAULT_PAYER } = query;
  const unbounded = { ...query, destination: { payee: destination.payee }, failedAttempts: [] };
  const { estimate: most, ...grounds } = estimateToDestination({ ...unbounded, strategy: "TIGHT" });
  const [limitedBy, why] = whatIsShort(query, most, shortfall);
  const explanation = `${formatMsat(amountMsat)} cannot be sent${why}`;
  const { minimumMsat, method, routes, ceilingMsat } = most;
  return {
    estimate: { ...nothingSendable(payer, method, limitedBy, explanation), minimumMsat, ceilingMsat, routes },
    ...grounds,
  };
}

function whatIsShort(query: QuoteQuery, most: Estimate, shortfall: Shortfall | undefined): [Limit, string] {
  const { amountMsat, destination, payer = DEFAULT_PAYER } = query;
  const { minimumMsat = 1n, maximumMsat = amountMsat } = destination;
  if (amountMsat < minimumMsat)
    return ["DESTINATION_MINIMUM", `: the destination takes at least ${formatMsat(minimumMsat)}.`];
  if (amountMsat > maximumMsat)
    return ["DESTINATION_MAXIMUM", `: the destination takes at most ${formatMsat(maximumMsat)}.`];
  if (shortfall === "LIQUIDITY") return ["LIQUIDITY", ": it has failed, and no dearer way is left to try."];
  if (shortfall === "ROUTER") {
    const isNearlyAll = 1000n * amountMsat > 995n * most.amountMsat;
    return [
      isNearlyAll ? most.limitedBy : "ROUTE_CAPACITY",
      ": it could arrive, but the node's router finds no way to pay it.",
    ];
  }
  if (most.limitedBy === "NO_ROUTE") return ["NO_ROUTE", beyond(most)];
  const spend = spendOf(query.channels, query.maxSpendMsat);
  if (amountMsat > spend.spendMsat) return [spend.limitedBy, `: it is more than ${spend.source}.`];

  const uncapped = { ...query, maxFeeMsat: undefined, policy: { ...query.policy, maxFeeBps: UNCAPPED_BPS } };
  const { payment } = cheapestReach(uncapped, PAYERS[payer], amountMsat);
  if (payment !== NO_PAYMENT) {
    const feeMsat = payment.amountMsat + payment.feeMsat - amountMsat;
    const fees = destination.payee.kind === "hidden" ? "fees and buffer" : "fees";
    return [
      "FEE_CAP",
      `: its ${fees} of ${formatMsat(feeMsat)} are above ${describeCap(query, amountMsat)}.`,
    ];
  }
  if (amountMsat <= most.amountMsat) return ["HTLC_MINIMUM", ": it is under the routes' minimums."];
  return [most.limitedBy === "DUST" ? "BALANCE" : most.limitedBy, beyond(most)];
}
