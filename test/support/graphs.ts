/** Small networks for the route search, written as lists of hops between named nodes. */

import { DEFAULT_FEE_POLICY } from "../../src/core/answer.js";
import type { Channel } from "../../src/core/channel.js";
import type { Destination, HintHop, KnownPayee } from "../../src/core/destination.js";
import type { RouteQuery } from "../../src/core/estimate/query.js";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import { buildGraph } from "../../src/core/graph/graph.js";
import { buildProblem } from "../../src/core/graph/problem.js";
import { ldkPayer } from "../../src/core/payer/ldk/payer.js";

/** One direction of a channel. From "us" it is a first hop, and `max` its limit. Amounts are msat. */
export interface TestHop {
  from: string;
  to: string;
  base?: number;
  ppm?: number;
  min?: number;
  max?: number;
  cltv?: number;
  /** On a first hop: the commitment's fee rate, where we funded a channel with anchors. */
  feerate?: number;
  slots?: number;
  /** "stale" is gossip about a channel of ours. */
  kind?: "hint" | "disabled" | "half-announced" | "stale";
}

/** The payer is "us" and the payee "payee". */
export interface TestNetwork {
  hops: TestHop[];
  acceptsParts?: boolean;
  maxFeeBps?: number;
  maxSpendMsat?: number;
  maxParts?: number;
}

export const WIDE_MSAT = 10_000_000_000;
export const DEFAULT_CLTV = 40;
export const FINAL_CLTV = 18;

export const idOf = (name: string) => `02${Buffer.from(name).toString("hex").padEnd(64, "0")}`;
/** Above 2^63, and closer together than doubles can tell. */
export const scidOf = (hopIndex: number) => 2n ** 63n + BigInt(hopIndex);
export const channelIdOf = (hopIndex: number) => hopIndex.toString(16).padStart(64, "0");
export const isFirstHop = (hop: TestHop) => hop.from === "us" && hop.kind === undefined;

/** The other direction is announced and disabled. */
export function toGraphChannel(hop: TestHop, index: number): GraphChannel {
  const forward = {
    enabled: hop.kind !== "disabled",
    baseFeeMsat: BigInt(hop.base ?? 0),
    feePpm: hop.ppm ?? 0,
    htlcMinimumMsat: BigInt(hop.min ?? 0),
    htlcMaximumMsat: BigInt(hop.max ?? WIDE_MSAT),
    cltvDelta: hop.cltv ?? DEFAULT_CLTV,
  };
  const back = hop.kind === "half-announced" ? undefined : { ...forward, enabled: false };
  const [from, to] = [idOf(hop.from), idOf(hop.to)];
  return from < to
    ? { shortChannelId: scidOf(index), nodeOne: from, nodeTwo: to, oneToTwo: forward, twoToOne: back }
    : { shortChannelId: scidOf(index), nodeOne: to, nodeTwo: from, oneToTwo: back, twoToOne: forward };
}

export function toHintHop(hop: TestHop, index: number): HintHop {
  return {
    nodeId: idOf(hop.from),
    shortChannelId: scidOf(index),
    baseFeeMsat: BigInt(hop.base ?? 0),
    feePpm: hop.ppm ?? 0,
    cltvDelta: hop.cltv ?? DEFAULT_CLTV,
  };
}

function toChannel(hop: TestHop, index: number): Channel {
  return {
    channelId: channelIdOf(index),
    peerNodeId: idOf(hop.to),
    isUsable: true,
    outboundCapacityMsat: BigInt(
      (hop.max ?? WIDE_MSAT) + 1000 * Math.floor(((hop.feerate ?? 0) * (1124 + 2 * 172)) / 1000),
    ),
    commitment: {
      isFunder: true,
      feeratePerKw: hop.feerate ?? 0,
      inboundCapacityMsat: 0n,
      freeSlots: hop.slots,
    },
    nextOutboundHtlcLimitMsat: BigInt(hop.max ?? WIDE_MSAT),
    nextOutboundHtlcMinimumMsat: BigInt(hop.min ?? 0),
  };
}

/** Hint hops that follow each other in the list make one hint, which ends at the payee. */
export function toPayee({ hops, acceptsParts = true }: TestNetwork): KnownPayee {
  const routeHints: HintHop[][] = [[]];
  hops.forEach((hop, index) => {
    if (hop.kind !== "hint") return;
    routeHints[0].push(toHintHop(hop, index));
    if (hop.to === "payee") routeHints.unshift([]);
  });
  return {
    kind: "known",
    nodeId: idOf("payee"),
    routeHints: routeHints.slice(1),
    acceptsParts,
    finalCltvDelta: FINAL_CLTV,
  };
}

export function toQuery(network: TestNetwork, destination: Partial<Destination> = {}): RouteQuery {
  const { hops, maxFeeBps = DEFAULT_FEE_POLICY.maxFeeBps, maxSpendMsat } = network;
  const isPublic = (hop: TestHop) => !isFirstHop(hop) && hop.kind !== "hint";
  return {
    graph: buildGraph(hops.flatMap((hop, index) => (isPublic(hop) ? [toGraphChannel(hop, index)] : []))),
    ownNodeId: idOf("us"),
    channels: hops.flatMap((hop, index) => (isFirstHop(hop) ? [toChannel(hop, index)] : [])),
    destination: { payee: toPayee(network), ...destination },
    strategy: "TIGHT",
    maxParts: network.maxParts,
    policy: { ...DEFAULT_FEE_POLICY, maxFeeBps },
    maxSpendMsat: maxSpendMsat === undefined ? undefined : BigInt(maxSpendMsat),
  };
}

export function toProblem(network: TestNetwork) {
  const query = toQuery(network);
  const payee = toPayee(network);
  return buildProblem({
    ...query,
    payee,
    limits: ldkPayer.limits(payee, query.channels, query)[0],
    allowanceOf: ldkPayer.htlcAllowance,
    maxFeeBps: query.policy.maxFeeBps,
  });
}
