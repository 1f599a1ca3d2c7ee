import { min } from "../money.js";
import type { GraphChannel } from "./gossip.js";

/**
 * The public network as flat arrays in shared memory: posting it to a thread copies nothing.
 * Never write to one. Nodes are numbered in key order and channels in short-id order. Each channel
 * is two edges, one a direction, and the edges into a node are neighbours, because routes are
 * searched backwards from the payee.
 */
export interface Graph extends EdgeTerms {
  readonly nodeKeys: Uint8Array;
  /** The edges into node `n` are `firstEdgeInto[n]` up to, not including, `firstEdgeInto[n + 1]`. */
  readonly firstEdgeInto: Uint32Array;

  /** By channel. */
  readonly shortChannelIds: BigUint64Array;
  /** By channel: its edge from `nodeOne` to `nodeTwo`. */
  readonly oneToTwoEdge: Uint32Array;

  /** By edge: the node that forwards over it. */
  readonly from: Uint32Array;
  /** By edge: the other direction. So an edge leads to `from[opposite[edge]]`. */
  readonly opposite: Uint32Array;
  readonly channelOf: Uint32Array;
}

/** By edge. Amounts are whole numbers, which a double holds exactly up to `MAX_AMOUNT_MSAT`. */
export interface EdgeTerms {
  /** 1 when both directions have a policy, enabled or not. Only then does the payer use the channel. */
  readonly announced: Uint8Array;
  /** Never above the capacity. 0 marks an edge that cannot be used, whatever the reason. */
  readonly maximumMsat: Float64Array;
  /** The maximum of an edge that is only disabled, or 0. An invoice's hint puts such an edge to use. */
  readonly disabledMaximumMsat: Float64Array;
  readonly minimumMsat: Float64Array;
  readonly baseFeeMsat: Float64Array;
  readonly feePpm: Uint32Array;
  readonly cltvDelta: Uint32Array;
  /** Infinity where gossip does not tell. */
  readonly capacityMsat: Float64Array;
  /** What the node that the edge leads to adds to its fee for the next one. */
  readonly inboundBaseMsat: Int32Array;
  readonly inboundPpm: Int32Array;
}

/** One edge's entries in `EdgeTerms`. */
export type Terms = { readonly [Name in keyof EdgeTerms]: number };

export const TERM_NAMES: readonly (keyof EdgeTerms)[] = [
  "announced",
  "maximumMsat",
  "disabledMaximumMsat",
  "minimumMsat",
  "baseFeeMsat",
  "feePpm",
  "cltvDelta",
  "capacityMsat",
  "inboundBaseMsat",
  "inboundPpm",
];

/** 10,000 BTC: more than the whole network holds, and far enough under 2^53 for sums to stay exact. */
export const MAX_AMOUNT_MSAT = 10n ** 15n;

/** Cutting a maximum down to `MAX_AMOUNT_MSAT` is safe. A minimum or a fee above it must be refused. */
export function clampMsat(amountMsat: bigint): number {
  return Number(min(amountMsat, MAX_AMOUNT_MSAT));
}

const UNUSABLE: Terms = {
  announced: 0,
  maximumMsat: 0,
  disabledMaximumMsat: 0,
  minimumMsat: 0,
  baseFeeMsat: 0,
  feePpm: 0,
  cltvDelta: 0,
  capacityMsat: Number.POSITIVE_INFINITY,
  inboundBaseMsat: 0,
  inboundPpm: 0,
};

/** What routing sees of one direction of a channel, or of a channel that is gone. */
export function termsOf(channel: GraphChannel | undefined, direction: "oneToTwo" | "twoToOne"): Terms {
  const policy = channel?.[direction];
  if (!policy || !channel.oneToTwo || !channel.twoToOne) return UNUSABLE;
  const { capacityMsat } = channel;
  const { inboundFee } = direction === "oneToTwo" ? channel.twoToOne : channel.oneToTwo;
  const maximumMsat = min(min(policy.htlcMaximumMsat, capacityMsat ?? MAX_AMOUNT_MSAT), MAX_AMOUNT_MSAT);
  const carriesNothing = maximumMsat === 0n || policy.htlcMinimumMsat > maximumMsat;
  if (carriesNothing || policy.baseFeeMsat > MAX_AMOUNT_MSAT) {
    return { ...UNUSABLE, announced: 1 };
  }
  return {
    announced: 1,
    maximumMsat: policy.enabled ? Number(maximumMsat) : 0,
    disabledMaximumMsat: policy.enabled ? 0 : Number(maximumMsat),
    minimumMsat: Number(policy.htlcMinimumMsat),
    baseFeeMsat: Number(policy.baseFeeMsat),
    feePpm: policy.feePpm,
    cltvDelta: policy.cltvDelta,
    capacityMsat: capacityMsat === undefined ? Number.POSITIVE_INFINITY : clampMsat(capacityMsat),
    inboundBaseMsat: Number(inboundFee?.baseMsat ?? 0),
    inboundPpm: inboundFee?.ppm ?? 0,
  };
}

interface ArrayType<T> {
  new (buffer: SharedArrayBuffer): T;
  readonly BYTES_PER_ELEMENT: number;
}

export function sharedArray<T>(Type: ArrayType<T>, length: number): T {
  return new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
}

export function sharedCopy<T extends EdgeTerms[keyof EdgeTerms]>(column: T): T {
  const copy = sharedArray(column.constructor as unknown as ArrayType<T>, column.length);
  copy.set(column);
  return copy;
}

export function allocateTerms(edgeCount: number): EdgeTerms {
  return {
    announced: sharedArray(Uint8Array, edgeCount),
    maximumMsat: sharedArray(Float64Array, edgeCount),
    disabledMaximumMsat: sharedArray(Float64Array, edgeCount),
    minimumMsat: sharedArray(Float64Array, edgeCount),
    baseFeeMsat: sharedArray(Float64Array, edgeCount),
    feePpm: sharedArray(Uint32Array, edgeCount),
    cltvDelta: sharedArray(Uint32Array, edgeCount),
    capacityMsat: sharedArray(Float64Array, edgeCount),
    inboundBaseMsat: sharedArray(Int32Array, edgeCount),
    inboundPpm: sharedArray(Int32Array, edgeCount),
  };
}
