import { publicChannelIds } from "../../graph/payment.js";
import { max } from "../../money.js";
import type { Payer } from "../payer.js";
import { planBlind } from "./blind.js";
import { htlcAllowance } from "./htlcs.js";
import { MAX_CLTV_LIMIT, parametersOf, partsFor } from "./parameters.js";
import { planReliable } from "./plan.js";

/** LND adds this to the payee's timelock, against blocks that come during the payment. */
const BLOCK_PADDING = 3;
/** Tried first, since it is how long money can be stuck: a week. */
const USUAL_CLTV_LIMIT = 1008;
/** What fits in an onion beside a payment secret or a keysend's preimage. */
const MAX_HOPS = 20;
/** With more, a search takes too long. */
const MAX_PARTS = 64;

export const lndPayer: Payer = {
  name: "LND",
  cannotPay: new Set([
    "OFFER",
    "NO_PAYMENT_SECRET_FEATURE",
    "DESCRIPTION_NOT_UTF8",
    "OVERLONG_INVOICE",
    "NONSTANDARD_FALLBACK",
    "EMPTY_ROUTE_HINT",
    "LOOSE_ENCODING",
    "AMP_FEATURE",
    "TRAMPOLINE_REQUIRED",
    "FEATURE_WITHOUT_DEPENDENCY",
  ]),
  // Its default `bitcoin.timelockdelta`, which it uses where `final_cltv_delta` is unset.
  keysendCltvDelta: 80,
  htlcAllowance,
  limits(payee, channels, { maxParts = MAX_PARTS, maxCltvDelta = MAX_CLTV_LIMIT }) {
    const totals = [USUAL_CLTV_LIMIT, MAX_CLTV_LIMIT].map((total) => Math.min(total, maxCltvDelta));
    return [...new Set(totals)].map((totalCltvDelta) => ({
      maxParts: payee.acceptsParts ? Math.min(partsFor(channels.length), MAX_PARTS, maxParts) : 1,
      maxHops: MAX_HOPS,
      // LND refuses a limit that leaves the hops nothing, even where there are none.
      maxCltvDelta: totalCltvDelta - payee.finalCltvDelta - BLOCK_PADDING || -1,
      totalCltvDelta,
      countsInboundFees: true,
    }));
  },
  noParameters: {
    lndParameters: {
      feeLimitMsat: 0n,
      cltvLimit: USUAL_CLTV_LIMIT,
      maxParts: 1,
      maxShardSizeMsat: 0n,
      outgoingChanIds: [],
    },
  },
  planBlind,
  planTight({ problem, tight: { amountMsat, parts }, budgetFor }) {
    const paths = parts.map((part) => part.path);
    const shardMsat = parts.length === 1 ? 0n : parts.map((part) => part.amountMsat).reduce(max);
    const firstHops = paths.map((path) => path[0]);
    return {
      amountMsat,
      feeBudgetMsat: budgetFor(amountMsat),
      parametersFor: parametersOf(problem, { amountMsat, shardMsat, maxParts: parts.length }, firstHops),
      shortChannelIds: publicChannelIds(paths),
    };
  },
  planReliable,
};
