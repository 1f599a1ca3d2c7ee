import { min } from "../money.js";

/** Each kind of claim, in the order of reporting, and the figure that it adds to. */
export const FIGURE_OF_KIND = {
  channelReserve: "reserveSat",
  paymentInFlight: "inFlightSat",
  forwardInFlight: "inFlightSat",
  uncommitted: "inFlightSat",
  closeUnconfirmed: "closingSat",
  closeMaturing: "closingSat",
  contestedPayment: "closingSat",
  penalty: "closingSat",
  sweep: "closingSat",
  commitmentCost: "commitmentCostSat",
  anchorReserve: "onchainUnspendableSat",
  onchainUnconfirmed: "onchainUnspendableSat",
} as const;

export type ClaimKind = keyof typeof FIGURE_OF_KIND;

/** One piece of money that is ours and cannot be sent now. funds.proto explains the kinds. */
export interface Claim {
  readonly kind: ClaimKind;
  readonly amountSat: bigint;
  readonly freeAtHeight?: number;
  readonly channelId?: string;
}

/** The claims with `countedSat`, which another figure already holds, taken off the first of them. */
export function withoutCounted(claims: readonly Claim[], countedSat: bigint): Claim[] {
  let leftSat = countedSat;
  return claims.map((claim) => {
    const takenSat = min(leftSat, claim.amountSat);
    leftSat -= takenSat;
    return { ...claim, amountSat: claim.amountSat - takenSat };
  });
}

const KINDS = Object.keys(FIGURE_OF_KIND);

/** A total order, so that the same money gives the same list however the node happens to order it. */
export function compareClaims(a: Claim, b: Claim): number {
  const [idA, idB] = [a.channelId ?? "", b.channelId ?? ""];
  return (
    KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
    (a.freeAtHeight ?? -1) - (b.freeAtHeight ?? -1) ||
    Number(idA > idB) - Number(idA < idB) ||
    Number(b.amountSat - a.amountSat)
  );
}
