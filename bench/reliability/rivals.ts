import { DEFAULT_FEE_POLICY } from "../../src/core/answer.js";
import type { Channel } from "../../src/core/channel.js";
import { estimateToDestination } from "../../src/core/estimate/estimate.js";
import type { RouteQuery } from "../../src/core/estimate/query.js";
import { estimateWithFeeBuffer } from "../../src/core/index.js";
import { min, shareFloorMsat, sum } from "../../src/core/money.js";
import { sentMsat } from "../support/outcome.js";
import { type Offer, type Outcome, usualOffer } from "../support/scene.js";

export interface Rule {
  readonly name: string;
  readonly family: "buffer" | "flat" | "multiple" | "tight" | "reliable";
}

/** Another way to choose what to pay. */
interface Rival extends Rule {
  offer(balanceMsat: bigint, query: RouteQuery, buffer: { offer: Offer; outcome?: Outcome }): Offer;
}

export const RELIABLE: Rule = { name: "reliable", family: "reliable" };
export const BUFFER: Rule = { name: "1% buffer", family: "buffer" };

/** The fee buffer's amount with LDK's default route parameters, but as many paths as its channels need. */
export function bufferOffer(channels: readonly Channel[]): Offer {
  const { amountMsat, feeBudgetMsat, routeParameters } = estimateWithFeeBuffer(channels, DEFAULT_FEE_POLICY);
  return usualOffer(amountMsat, feeBudgetMsat, routeParameters?.maxPathCount);
}

/** The simple rules, each with LDK's default route parameters, and the tight amount. */
export const RIVALS: readonly Rival[] = [
  ...[30, 10, 3, 1].map(
    (bps): Rival => ({
      name: `flat ${bps / 100}%`,
      family: "flat",
      offer: (balanceMsat) => holdingBack(balanceMsat, shareFloorMsat(balanceMsat, bps)),
    }),
  ),
  ...[11n, 15n, 20n, 40n].map(
    (tenths): Rival => ({
      name: `${Number(tenths) / 10} × first fee`,
      family: "multiple",
      // The router finds no route for the whole balance, so the fee is that of the buffer's first route.
      offer(balanceMsat, _query, buffer): Offer {
        const parts = buffer.outcome?.tries[0];
        if (!parts) return buffer.offer;
        const feeMsat = sentMsat(parts) - sum(parts, (part) => part.deliveredMsat);
        return holdingBack(balanceMsat, min((feeMsat * tenths + 9n) / 10n, balanceMsat / 10n));
      },
    }),
  ),
  {
    name: "tight",
    family: "tight",
    offer: (_balanceMsat, query) => estimateToDestination({ ...query, strategy: "TIGHT" }).estimate,
  },
];

function holdingBack(balanceMsat: bigint, budgetMsat: bigint): Offer {
  return usualOffer(balanceMsat - budgetMsat, budgetMsat);
}
