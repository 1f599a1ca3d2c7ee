import type { Method, Route } from "../answer.js";
import type { EntryNode, HiddenPayee, KnownPayee } from "../destination.js";
import { bufferBesideMsat, feeBufferMsat, withBufferMsat } from "../fee-buffer.js";
import { findEdges, forwarderId } from "../graph/graph.js";
import { type Payment, toRoute } from "../graph/payment.js";
import { buildProblem, type RoutingProblem } from "../graph/problem.js";
import { bisect, divideCeil, max, min } from "../money.js";
import type { Payer } from "../payer/payer.js";
import type { RouteQuery } from "./query.js";

/** A node to route to, and how what gets there relates to what the payee receives. */
export interface Target {
  readonly problem: RoutingProblem;
  readonly method: Method;
  /** As much of a payment as can be seen. */
  routesOf(payment: Payment): Route[];
  /** What the payee receives when this much reaches the end of the visible routes. */
  amountOf(routedMsat: bigint): bigint;
  /** The least to route for the payee to receive this much. */
  routedFor(amountMsat: bigint): bigint;
  /** What the hidden hops are known to charge for it. */
  statedFeeMsat(amountMsat: bigint): bigint;
}

/** Timelock kept for the hidden hops and the payee: two days, or two hops of a cautious LSP. */
const HIDDEN_CLTV_DELTA = 288;
/** No key begins with 00, so no real node has this id. */
const NOWHERE = "00".repeat(33);
const FREE = { baseFeeMsat: 0n, feePpm: 0, cltvDelta: 0 };

/** The payee under each of the payer's limits, in the order in which to try them: never none. */
export function targetsOf(query: RouteQuery, payer: Payer, aboutMsat: bigint): Target[] {
  const { payee } = query.destination;
  if (payee.kind === "hidden") return hiddenTargets(query, payer, payee, aboutMsat);
  const same = (amountMsat: bigint): bigint => amountMsat;
  return problemsOf(query, payer, payee, query.policy.maxFeeBps).map((problem) => ({
    problem,
    method: "ROUTES",
    routesOf: ({ parts }) => parts.map((part) => toRoute(problem, part)),
    amountOf: same,
    routedFor: same,
    statedFeeMsat: () => 0n,
  }));
}

function problemsOf(query: RouteQuery, payer: Payer, payee: KnownPayee, maxFeeBps: number): RoutingProblem[] {
  return payer
    .limits(payee, query.channels, query)
    .map((limits) => buildProblem({ ...query, payee, limits, maxFeeBps, allowanceOf: payer.htlcAllowance }));
}

function hiddenTargets(
  query: RouteQuery,
  payer: Payer,
  { entries, statedTerms = FREE }: HiddenPayee,
  aboutMsat: bigint,
): Target[] {
  // A buffer that the fee cap could not spend would only be stranded, and the visible hops need their half.
  const feeBufferBps = Math.min(query.policy.feeBufferBps, Math.floor(query.policy.maxFeeBps / 2));
  const policy = { ...query.policy, feeBufferBps };
  const nodeIds = [...new Set(entries.flatMap((entry) => entryNodeId(query, entry) ?? []))];
  // The buffer's share of the fee cap is not for the visible hops to spend.
  const bufferBps = Math.ceil(policy.feeBufferBps * (1 + policy.maxFeeBps / 10_000));
  const maxFeeBps = Math.max(policy.maxFeeBps - bufferBps, 0);
  // A caller's cap is shared in the same way.
  const { maxFeeMsat } = query;
  const capped = (bufferMsat: bigint): bigint =>
    min(bufferMsat, maxFeeMsat === undefined ? bufferMsat : maxFeeMsat / 2n);
  const visible = {
    ...query,
    maxFeeMsat: maxFeeMsat && maxFeeMsat - capped(bufferBesideMsat(aboutMsat, policy)),
  };
  const cltvDelta = Math.max(HIDDEN_CLTV_DELTA, statedTerms.cltvDelta);
  const feeOf = (amountMsat: bigint, partCount: number): bigint =>
    statedTerms.baseFeeMsat * BigInt(partCount) +
    divideCeil(amountMsat * BigInt(statedTerms.feePpm), 1_000_000n);
  const routedFor = (amountMsat: bigint): bigint =>
    amountMsat === 0n
      ? 0n
      : amountMsat +
        max(
          capped(withBufferMsat(amountMsat, policy) - amountMsat),
          feeOf(amountMsat, query.channels.length),
        );
  const isOurs = nodeIds.includes(query.ownNodeId);
  // Where we are an entry, the hidden hops begin with one of our channels, so any peer will do.
  const entryIds = isOurs ? query.channels.map((channel) => channel.peerNodeId) : nodeIds;
  // The router is given all the blinded paths at once, so each entry gets a free hop to one stand-in for the payee.
  const routeHints = entryIds.map((nodeId) => [{ ...FREE, shortChannelId: 0n, nodeId }]);
  const payee = {
    kind: "known",
    nodeId: NOWHERE,
    routeHints,
    acceptsParts: true,
    finalCltvDelta: cltvDelta,
  } as const;
  return problemsOf(visible, payer, payee, maxFeeBps).map((problem) => ({
    problem,
    method: "ROUTES_AND_BUFFER",
    routesOf: ({ parts }) =>
      isOurs ? [] : parts.map((part) => toRoute(problem, { ...part, path: part.path.slice(0, -1) })),
    amountOf: (routedMsat) =>
      bisect(
        0n,
        max(routedMsat - capped(feeBufferMsat(routedMsat, policy)), 0n),
        (msat) => routedFor(msat) <= routedMsat,
      ) ?? 0n,
    routedFor,
    statedFeeMsat: (amountMsat) => feeOf(amountMsat, 1),
  }));
}

function entryNodeId({ graph }: RouteQuery, entry: EntryNode): string | undefined {
  if ("nodeId" in entry) return entry.nodeId;
  const edges = findEdges(graph, entry.shortChannelId);
  return edges && forwarderId(graph, edges[entry.side]);
}
