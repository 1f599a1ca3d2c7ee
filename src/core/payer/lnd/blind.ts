import { type Channel, sendableMsat } from "../../channel.js";
import { clampMsat } from "../../graph/layout.js";
import type { Attempt, RequestTerms } from "../../request.js";
import type { BlindPlan } from "../payer.js";
import { htlcAllowance } from "./htlcs.js";
import { type Lane, type Packing, pack, packings } from "./packing.js";
import { channelIdsOf, MAX_CLTV_LIMIT, partsFor } from "./parameters.js";

/** The most HTLCs that any channel further on can hold. */
const MAX_PARTS = 483;
/** Of the budget, this much is kept for each part's base fees, so that a sliver can pay them too. */
const BASE_FEES_MSAT = 5000;
/** Left of each channel's share of the budget, since a shard is a whole number. */
const ROUNDING_MSAT = 4;
/** Lower fees leave more room, which can turn a shard to another channel. A plan has to hold at each of these. */
const FEE_LEVELS = [0, 0.02, 0.1, 0.25, 0.5, 0.75];

/** Every balance asks the same questions, for as long as the channels stay as they are. */
const remembered = new Map<string, Packing | undefined>();
const MAX_REMEMBERED = 64;

/** A split that is paid as long as no part costs more than its share of the budget. */
export function planBlind(
  channels: readonly Channel[],
  attempt: Attempt,
  terms: RequestTerms,
): BlindPlan | undefined {
  const usable = channels.filter((channel) => sendableMsat(channel) > 0n);
  const maxParts = Math.min(partsFor(usable.length), MAX_PARTS, terms.maxParts ?? MAX_PARTS);
  const packing = fitsOne(usable, attempt)
    ? { amountMsat: Number(attempt.amountMsat), shardMsat: 0 }
    : rememberedPacking(usable, attempt, maxParts);
  if (packing === undefined) return undefined;

  const { feeBudgetMsat } = attempt;
  const lndParameters = {
    feeLimitMsat: feeBudgetMsat,
    // The payee is unknown, and may ask for a long timelock of its own.
    cltvLimit: Math.min(MAX_CLTV_LIMIT, terms.maxCltvDelta ?? MAX_CLTV_LIMIT),
    maxParts,
    maxShardSizeMsat: BigInt(packing.shardMsat),
    outgoingChanIds: channelIdsOf(usable),
  };
  const isWhole = packing.amountMsat === Number(attempt.amountMsat);
  return {
    ...(isWhole ? {} : { amountMsat: BigInt(packing.amountMsat) }),
    feeBudgetMsat,
    parameters: { lndParameters },
  };
}

function fitsOne(channels: readonly Channel[], { amountMsat, feeBudgetMsat }: Attempt): boolean {
  return channels.some(
    (channel) =>
      channel.nextOutboundHtlcMinimumMsat <= amountMsat &&
      amountMsat + feeBudgetMsat <= sendableMsat(channel),
  );
}

function rememberedPacking(
  channels: readonly Channel[],
  attempt: Attempt,
  maxParts: number,
): Packing | undefined {
  const [amountMsat, budgetMsat] = [attempt.amountMsat, attempt.feeBudgetMsat].map(clampMsat);
  const baseMsat = Math.floor(Math.min(BASE_FEES_MSAT, budgetMsat / (2 * channels.length)));
  const share = Math.max(budgetMsat - channels.length * (baseMsat + ROUNDING_MSAT), 0) / amountMsat;
  const lanes = channels
    .map((channel) => ({
      minimumMsat: clampMsat(channel.nextOutboundHtlcMinimumMsat),
      maximumMsat: clampMsat(sendableMsat(channel)),
      allowance: htlcAllowance(channel),
      baseMsat,
      rate: 1 + share,
      rank: 0,
    }))
    .sort((a, b) => b.maximumMsat - a.maximumMsat);
  const question = JSON.stringify([lanes, amountMsat, maxParts]);
  if (!remembered.has(question)) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    remembered.set(question, hardyPacking(lanes, amountMsat, maxParts));
  }
  return remembered.get(question);
}

function hardyPacking(lanes: readonly Lane[], amountMsat: number, maxParts: number): Packing | undefined {
  const cheaper = FEE_LEVELS.map((level) =>
    lanes.map((lane) => ({ ...lane, baseMsat: level * lane.baseMsat, rate: 1 + level * (lane.rate - 1) })),
  );
  return packings(lanes, amountMsat, maxParts)
    .sort((a, b) => b.amountMsat - a.amountMsat)
    .find((packing) =>
      cheaper.every(
        (level) => pack(level, packing.amountMsat, packing.shardMsat, maxParts).parts !== undefined,
      ),
    );
}
