import { estimateToDestination, type RouteEstimate } from "../../src/core/estimate/estimate.js";
import type { RouteQuery } from "../../src/core/estimate/query.js";

const QUOTE = "../../src/core/estimate/quote.js";

/** Where the core has no quotes, the answer for a destination that fixes the amount stands in. */
export const quoteToDestination: (query: RouteQuery & { amountMsat: bigint }) => RouteEstimate = await import(
  QUOTE
).then(
  (module) => module.quoteToDestination,
  (error) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
    console.error("The core has no quotes: answers for a fixed amount stand in.");
    return ({ amountMsat, ...query }: RouteQuery & { amountMsat: bigint }) =>
      estimateToDestination({
        ...query,
        destination: { ...query.destination, minimumMsat: amountMsat, maximumMsat: amountMsat },
      });
  },
);
