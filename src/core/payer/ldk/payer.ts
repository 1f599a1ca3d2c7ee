import { publicChannelIds, spendBesideMsat } from "../../graph/payment.js";
import { min } from "../../money.js";
import type { Payer, Plan, PlanTask } from "../payer.js";
import { planBlind } from "./blind.js";
import { htlcAllowance } from "./htlcs.js";
import { limits } from "./limits.js";
import {
  DEFAULT_PATH_COUNT,
  defaultRouteParameters,
  mostPathCount,
  pathCountToUse,
  toParameters,
} from "./parameters.js";
import { planReliable } from "./reliable/plan.js";

export const ldkPayer: Payer = {
  name: "ldk-server",
  cannotPay: new Set([
    "BLINDED_INVOICE",
    "NO_PAYMENT_SECRET_FEATURE",
    "DESCRIPTION_NOT_UTF8",
    "OVERLONG_INVOICE",
    "FALLBACK_OF_WRONG_LENGTH",
    "NOT_CANONICAL",
  ]),
  keysendCltvDelta: 144,
  htlcAllowance,
  limits,
  noParameters: { routeParameters: defaultRouteParameters(0n) },
  planBlind,
  planTight,
  planReliable,
};

function planTight({ problem, tight, terms, budgetFor }: PlanTask): Plan {
  const { amountMsat, parts } = tight;
  const neededCount = pathCountToUse(amountMsat, parts.map((part) => part.amountMsat).reduce(min));
  const style = {
    maxPathCount:
      problem.maxParts === 1 ? 1 : Math.min(Math.max(DEFAULT_PATH_COUNT, neededCount), mostPathCount(terms)),
    // The tight routes fill their channels, which the router avoids by default.
    maxChannelSaturationPowerOfHalf: 0,
  };
  return {
    amountMsat,
    feeBudgetMsat: min(budgetFor(amountMsat), spendBesideMsat(problem, parts) - amountMsat),
    parametersFor: (budgetMsat) => toParameters(budgetMsat, problem.totalCltvDelta, style),
    shortChannelIds: publicChannelIds(parts.map((part) => part.path)),
  };
}
