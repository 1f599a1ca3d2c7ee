import type { Edge } from "../../graph/edge.js";
import { hopAmountsMsat, type Payment } from "../../graph/payment.js";
import { ONE_HTLC } from "./htlcs.js";
import type { Lane } from "./packing.js";
import { type Label, pathOf } from "./pathfinder.js";
import type { Simulation, World } from "./simulation.js";

/**
 * Our channels, each with the fees of one way on: the cheapest, which a tight budget forces, or the one
 * that LND prefers. A channel whose peer has no way on is left out.
 */
export function lanesOf(simulation: Simulation, world: World, tight: Payment, isThrifty: boolean): Lane[] {
  const { problem, onWholeGraph } = simulation;
  const memory = simulation.memoryOf(world);
  const sizesMsat = tight.parts.map((part) => Number(part.amountMsat));
  const largestMsat = Math.max(...sizesMsat);
  const ways = new Map<number, Label>();
  for (const amountMsat of new Set([largestMsat, Math.ceil(largestMsat / 4), Math.min(...sizesMsat)])) {
    if (problem.firstHops.every((edge) => ways.has(edge.to))) break;
    const found = onWholeGraph.waysOn({
      memory,
      amountMsat,
      feeLimitMsat: Number.POSITIVE_INFINITY,
      isThrifty,
    });
    for (const [peer, label] of found) if (!ways.has(peer)) ways.set(peer, label);
  }
  return problem.firstHops.flatMap((edge) => {
    const label = ways.get(edge.to);
    return label ? [toLane(edge, [edge, ...pathOf(problem, label)], label.distance)] : [];
  });
}

function toLane({ minimumMsat, maximumMsat, allowance = ONE_HTLC }: Edge, path: Edge[], rank: number): Lane {
  const [emptyMsat, fullMsat] = [0, maximumMsat].map((amountMsat) =>
    Number(hopAmountsMsat({ path, amountMsat: BigInt(amountMsat) })[0]),
  );
  // Each fee is rounded down, at both ends of this line as anywhere between.
  const baseMsat = emptyMsat + path.length - 1;
  return { minimumMsat, maximumMsat, allowance, rank, baseMsat, rate: (fullMsat - emptyMsat) / maximumMsat };
}
