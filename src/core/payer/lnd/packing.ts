/**
 * Chooses a shard size with which LND empties our channels. It sends shards of that size while they fit,
 * then halves them, and last sends what remains, each into the widest channel. So the sizes worth trying
 * are those that fill one channel exactly.
 */
import { type HtlcAllowance, roomForPartsMsat } from "../../graph/edge.js";
import { halved, isRaceProof, placesFor, type Sent } from "./splitting.js";

/** A channel of ours, on which delivering x takes `baseMsat + rate × x`. */
export interface Lane {
  readonly minimumMsat: number;
  readonly maximumMsat: number;
  readonly allowance: HtlcAllowance;
  readonly baseMsat: number;
  readonly rate: number;
  /** LND takes the lowest that fits. The channels to one peer share it. */
  readonly rank: number;
}

/** Whole numbers. A shard size of 0 sets no limit. */
export interface Packing {
  readonly amountMsat: number;
  readonly shardMsat: number;
  readonly parts: number;
}

/** A further part is a further chance to fail, so it has to bring more than rounding does. */
const PART_COST_MSAT = 100;
const EXACT_STEPS = 16;
const MAX_STEPS = 48;
/** Halves of a remainder reach only a few channels. */
const LANES_HALVED_FOR = 4;

/** For each shard size, the most that fits, up to `mostMsat`. The best comes first. */
export function packings(lanes: readonly Lane[], mostMsat: number, maxParts: number): Packing[] {
  const totalMsat = lanes.reduce((total, lane) => total + Math.max(shareMsat(lane, 1), 0), 0);
  const topMsat = Math.min(mostMsat, totalMsat);
  if (topMsat === 0) return [];
  const widestFirst = lanes.toSorted((a, b) => b.maximumMsat - a.maximumMsat);
  return [
    ...[0, ...leadingSizes(widestFirst)].flatMap(
      (shardMsat) => descend(lanes, topMsat, shardMsat, maxParts) ?? [],
    ),
    ...evenPackings(lanes, topMsat, maxParts),
  ].sort((a, b) => worthMsat(b) - worthMsat(a));
}

export function worthMsat({ amountMsat, parts }: Pick<Packing, "amountMsat" | "parts">): number {
  return amountMsat - PART_COST_MSAT * parts;
}

/** What each of so many equal parts delivers, if together they fill the lane. */
function shareMsat(lane: Lane, count: number): number {
  return Math.floor((roomForPartsMsat(lane, count) / count - lane.baseMsat) / lane.rate);
}

/** Equal shards, of each size that fills some lane exactly. */
function evenPackings(lanes: readonly Lane[], topMsat: number, maxParts: number): Packing[] {
  const sizesMsat = new Set<number>();
  for (const lane of lanes) {
    for (let count = 1; count <= maxParts; count++) {
      const shardMsat = shareMsat(lane, count);
      if (shardMsat > 0) sizesMsat.add(shardMsat);
      if (shardMsat * maxParts <= topMsat) break;
    }
  }
  return [...sizesMsat].flatMap((mostMsat) => {
    const places = lanes.reduce((count, lane) => {
      const takenMsat = lane.baseMsat + lane.rate * mostMsat;
      return count + (takenMsat < lane.minimumMsat ? 0 : placesFor(lane, takenMsat, maxParts - count));
    }, 0);
    const amountMsat = Math.min(topMsat, places * mostMsat);
    const parts = Math.ceil(amountMsat / mostMsat);
    return parts > 1 ? [{ amountMsat, shardMsat: Math.ceil(amountMsat / parts), parts }] : [];
  });
}

/**
 * Sizes for the widest lane alone, after which the rest goes by halves. They fill it, or leave room for
 * what halving leaves of the rest.
 */
function leadingSizes([widest, ...others]: readonly Lane[]): Set<number> {
  const restsMsat = others
    .slice(0, LANES_HALVED_FOR - 1)
    .flatMap((lane) => [1, 2, 4, 8].map((share) => lane.maximumMsat / share));
  const sizesMsat = [
    ...[1, 2, 3].map((count) => shareMsat(widest, count)),
    ...restsMsat.map((restMsat) => 2 * shareMsat(widest, 2) - Math.ceil(restMsat)),
  ];
  return new Set(others.length === 0 ? [] : sizesMsat.filter((sizeMsat) => sizeMsat > 0));
}

/** A smaller amount need not fit better, so it steps down to each amount at which a shard would go elsewhere. */
function descend(
  lanes: readonly Lane[],
  topMsat: number,
  shardMsat: number,
  maxParts: number,
): Packing | undefined {
  // No more shards of full size than the widest lane takes, and a remainder.
  const widestMsat = Math.max(...lanes.map((lane) => lane.maximumMsat));
  const mostParts = Math.min(Math.floor(widestMsat / shardMsat) + 1, maxParts);
  const startMsat = shardMsat === 0 ? topMsat : Math.min(topMsat, shardMsat * mostParts);
  for (let step = 0, amountMsat = startMsat; step < MAX_STEPS && amountMsat > 0; step++) {
    const { parts, lessMsat } = pack(lanes, amountMsat, shardMsat, maxParts);
    if (parts !== undefined) return { amountMsat, shardMsat, parts };
    const strideMsat = step < EXACT_STEPS ? 0 : (startMsat - amountMsat) / 3;
    amountMsat -= Math.ceil(Math.max(lessMsat, strideMsat, 1));
  }
  return undefined;
}

/**
 * How many parts the amount goes in. If it does not go, how much less would change LND's course: each
 * figure here is linear in the amount, and has its slope beside it.
 */
export function pack(
  lanes: readonly Lane[],
  amountMsat: number,
  shardMsat: number,
  maxParts: number,
): { parts?: number; lessMsat: number } {
  const fills = lanes.map((lane) => ({ lane, htlcs: 0, usedMsat: 0, slope: 0 }));
  const shards: Sent[] = [];
  type Fill = (typeof fills)[number];
  let [leftMsat, leftSlope, lessMsat] = [amountMsat, 1, Number.POSITIVE_INFINITY];
  const balanceMsat = ({ lane, htlcs, usedMsat }: Fill): number =>
    lane.maximumMsat + lane.allowance.spareMsat - htlcs * lane.allowance.costMsat - usedMsat;
  const takerOf = (pieceMsat: number, slope: number): Fill | undefined => {
    let taker: Fill | undefined;
    for (const fill of fills) {
      const { lane } = fill;
      const sentMsat = lane.baseMsat + lane.rate * pieceMsat;
      const overMsat = fill.usedMsat + sentMsat - roomForPartsMsat(lane, fill.htlcs + 1);
      if (overMsat > 0) lessMsat = Math.min(lessMsat, overMsat / (fill.slope + lane.rate * slope));
      if (overMsat > 0 || sentMsat < lane.minimumMsat) continue;
      if (!taker || (lane.rank - taker.lane.rank || balanceMsat(taker) - balanceMsat(fill)) < 0) taker = fill;
    }
    return taker;
  };

  for (let parts = 0; ; parts++) {
    if (leftMsat === 0)
      return isRaceProof(shards, shardMsat || amountMsat) ? { parts, lessMsat: 0 } : { lessMsat };
    // The last part, too small for any channel or one too many, goes if the amount does without it.
    lessMsat = Math.min(lessMsat, leftMsat / leftSlope);
    if (parts === maxParts) return { lessMsat };
    const isCut = shardMsat > 0 && leftMsat > shardMsat;
    if (isCut) lessMsat = Math.min(lessMsat, (leftMsat - shardMsat) / leftSlope);
    let [pieceMsat, slope] = isCut ? [shardMsat, 0] : [leftMsat, leftSlope];
    let taker = takerOf(pieceMsat, slope);
    while (taker === undefined) {
      const halfMsat = halved(pieceMsat, parts, maxParts);
      if (halfMsat === undefined) return { lessMsat };
      [pieceMsat, slope] = [halfMsat, slope / 2];
      taker = takerOf(pieceMsat, slope);
    }
    const takenMsat = taker.lane.baseMsat + taker.lane.rate * pieceMsat;
    shards.push({ channel: taker.lane, deliveredMsat: pieceMsat, takenMsat });
    taker.htlcs++;
    taker.usedMsat += takenMsat;
    taker.slope += taker.lane.rate * slope;
    leftMsat -= pieceMsat;
    leftSlope -= slope;
  }
}
