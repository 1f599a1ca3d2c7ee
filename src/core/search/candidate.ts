import type { Edge } from "../graph/edge.js";
import { afterFeeMsat, hopAmountsMsat, type Path, withFeeMsat } from "../graph/payment.js";
import type { RoutingProblem } from "../graph/problem.js";
import { max, min } from "../money.js";

/** A path with what the choice among paths needs to know of it. */
export interface Candidate {
  readonly path: Path;
  /** The least that it can deliver, given every hop's minimum. */
  readonly leastMsat: bigint;
  /** The most that it can deliver alone, the fee cap aside. Under `leastMsat` on a useless path. */
  readonly mostMsat: bigint;
  /** By hop. Delivering x puts about `slopes × x + offsetsMsat` on the hop: only rounding is left out. */
  readonly slopes: readonly number[];
  readonly offsetsMsat: readonly number[];
  /** By hop: exactly what delivering `leastMsat` puts on it. */
  readonly leastLoadsMsat: readonly number[];
}

export function toCandidate(problem: RoutingProblem, path: Path): Candidate {
  const slopes = new Array<number>(path.length).fill(1);
  const offsetsMsat = new Array<number>(path.length).fill(0);
  for (let hop = path.length - 1; hop > 0; hop--) {
    const inboundGrowth = 1 + path[hop - 1].inboundPpm / 1e6;
    const growth = Math.max((1 + path[hop].feePpm / 1e6) * inboundGrowth, 1);
    const baseMsat = Math.max(path[hop].baseFeeMsat * inboundGrowth + path[hop - 1].inboundBaseMsat, 0);
    slopes[hop - 1] = slopes[hop] * growth;
    offsetsMsat[hop - 1] = offsetsMsat[hop] * growth + baseMsat;
  }
  const leastMsat = leastDeliveryMsat(path);
  return {
    path,
    leastMsat,
    mostMsat: mostDeliveryMsat(path, problem.spendMsat, (edge) => BigInt(edge.maximumMsat)),
    slopes,
    offsetsMsat,
    leastLoadsMsat: hopAmountsMsat({ path, amountMsat: leastMsat }).map(Number),
  };
}

/** The most that arrives when `spendMsat` may leave and each edge has only so much room. */
export function mostDeliveryMsat(path: Path, spendMsat: bigint, roomMsat: (edge: Edge) => bigint): bigint {
  return path.reduce(
    (heldMsat, edge, hop) => min(afterFeeMsat(edge, heldMsat, path[hop - 1]), roomMsat(edge)),
    spendMsat,
  );
}

function leastDeliveryMsat(path: Path): bigint {
  return path.reduce((neededMsat, edge, hop) => {
    // The least that this edge can carry for the edge before it to carry `neededMsat`.
    const forwardedMsat =
      withFeeMsat(edge, 1n, path[hop - 1]) >= neededMsat
        ? 1n
        : afterFeeMsat(edge, neededMsat - 1n, path[hop - 1]) + 1n;
    return max(forwardedMsat, BigInt(edge.minimumMsat));
  }, 1n);
}

/** The paths found so far, each once. */
export class CandidatePool {
  readonly #problem: RoutingProblem;
  readonly #byEdges = new Map<string, Candidate>();

  constructor(problem: RoutingProblem, paths: readonly Path[]) {
    this.#problem = problem;
    for (const path of paths) this.add(path);
  }

  get all(): Candidate[] {
    return [...this.#byEdges.values()];
  }

  get size(): number {
    return this.#byEdges.size;
  }

  add(path: Path): Candidate {
    const key = path.map((edge) => edge.id).join();
    const candidate = this.#byEdges.get(key) ?? toCandidate(this.#problem, path);
    this.#byEdges.set(key, candidate);
    return candidate;
  }

  /** Those that can deliver something, and no more than `limitMsat`. */
  usable(limitMsat: bigint): Candidate[] {
    return this.all.filter((candidate) => candidate.leastMsat <= min(candidate.mostMsat, limitMsat));
  }
}
