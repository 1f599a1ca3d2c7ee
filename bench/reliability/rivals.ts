import { DEFAULT_FEE_POLICY } from "../../src/core/answer.js";
import { estimateWithFeeBuffer } from "../../src/core/fee-buffer.js";
import { min, shareFloorMsat } from "../../src/core/money.js";
import { defaultRouteParameters } from "../../src/core/payer/ldk/parameters.js";
import type { Judge, Offer } from "./judge.js";
import type { Trip } from "./trips.js";

/** A way to choose what to pay. */
export interface Rule {
  readonly name: string;
  readonly family: "buffer" | "flat" | "multiple" | "tight" | "reliable";
  offer(trip: Trip): Offer | Promise<Offer>;
}

const FLAT_BPS = [30, 10, 3, 1];
const FIRST_FEE_TENTHS = [11n, 15n, 20n, 40n];

export const BUFFER: Rule = {
  name: "1% buffer",
  family: "buffer",
  offer: (trip) => estimateWithFeeBuffer(trip.channels, DEFAULT_FEE_POLICY),
};

/** The simple rules, each with LDK's default route parameters. */
export function rivalRules(judge: Judge): Rule[] {
  const flat = FLAT_BPS.map(
    (bps): Rule => ({
      name: `flat ${bps / 100}%`,
      family: "flat",
      offer: (trip) => holdingBack(trip, shareFloorMsat(trip.balanceMsat, bps)),
    }),
  );
  const multiples = FIRST_FEE_TENTHS.map(
    (tenths): Rule => ({
      name: `${Number(tenths) / 10} × first fee`,
      family: "multiple",
      // The router finds no route for the whole balance, so the quote is for the buffer's amount.
      async offer(trip): Promise<Offer> {
        const quoted = await BUFFER.offer(trip);
        const { firstFeeMsat } = await judge.pay(trip, quoted);
        if (firstFeeMsat === null) return quoted;
        return holdingBack(trip, min((BigInt(firstFeeMsat) * tenths + 9n) / 10n, trip.balanceMsat / 10n));
      },
    }),
  );
  return [...flat, ...multiples];
}

function holdingBack(trip: Trip, budgetMsat: bigint): Offer {
  return { amountMsat: trip.balanceMsat - budgetMsat, routeParameters: defaultRouteParameters(budgetMsat) };
}
