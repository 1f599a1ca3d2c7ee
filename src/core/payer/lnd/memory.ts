/** LND's default estimate of whether a hop will forward: routing/probability_apriori.go. */
import { findNode } from "../../graph/graph.js";
import type { RoutingProblem } from "../../graph/problem.js";
import type { MissionControl, PairHistory } from "./mission-control.js";

const UNTRIED_PROBABILITY = 0.6;
const PROVEN_PROBABILITY = 0.95;
const NO_HISTORY: PairHistory = { successMsat: 0, failMsat: 0, recovery: 1 };

/** Two nodes of a routing problem, in the direction of payment. */
export interface Pair {
  readonly from: number;
  readonly to: number;
}

type Histories = ReadonlyMap<number, ReadonlyMap<number, PairHistory>>;

/** Mission control by node number. A payment's own attempts make new memories, and leave this one as it is. */
export class Memory {
  /** Equal for memories that have seen the same attempts. */
  readonly key: string;
  readonly #read: Histories;
  readonly #added: Histories;

  private constructor(read: Histories, added: Histories, key: string) {
    this.#read = read;
    this.#added = added;
    this.key = key;
  }

  static of(problem: RoutingProblem, missionControl: MissionControl | undefined): Memory {
    const numbers = new Map<string, number | undefined>(
      problem.extraNodeIds.map((nodeId, index) => [nodeId, problem.source + index]),
    );
    const numberOf = (nodeId: string): number | undefined => {
      if (!numbers.has(nodeId)) numbers.set(nodeId, findNode(problem.graph, nodeId));
      return numbers.get(nodeId);
    };
    const read = new Map<number, Map<number, PairHistory>>();
    for (const [index, pair] of (missionControl?.pairs ?? []).entries()) {
      const from = numberOf(pair.from);
      // A result towards a node that this payment cannot see still colours its sender's other channels.
      const to = numberOf(pair.to) ?? -1 - index;
      if (from !== undefined) read.set(from, (read.get(from) ?? new Map()).set(to, pair));
    }
    return new Memory(read, new Map(), "");
  }

  /** What the node itself has recorded. */
  *histories(): Iterable<Pair & PairHistory> {
    for (const [from, results] of this.#read) {
      for (const [to, history] of results) if (to >= 0) yield { ...history, from, to };
    }
  }

  afterFailure(pair: Pair, amountMsat: number): Memory {
    const successMsat = Math.min(this.#historyOf(pair).successMsat, Math.max(amountMsat - 1, 0));
    return this.#with(pair, { successMsat, failMsat: amountMsat, recovery: 0 }, -amountMsat);
  }

  afterSuccess(pair: Pair, amountMsat: number): Memory {
    const { successMsat, failMsat, recovery } = this.#historyOf(pair);
    if (amountMsat <= successMsat) return this;
    const history = { successMsat: amountMsat, failMsat: Math.max(failMsat, amountMsat + 1), recovery };
    return this.#with(pair, history, amountMsat);
  }

  probability(from: number, to: number, amountMsat: number, capacityMsat: number): number {
    // From 95% of a channel's capacity on, the chance falls towards half.
    const excess = (amountMsat / capacityMsat - 0.9999) / 0.025;
    const untried = UNTRIED_PROBABILITY * (excess < -30 ? 1 : 1 - 0.5 / (1 + Math.exp(-excess)));
    const results = this.#resultsOf(from);
    if (results === undefined) return untried;

    const own = results.get(to) ?? NO_HISTORY;
    if (amountMsat <= own.successMsat) return PROVEN_PROBABILITY;
    let [total, weight] = [untried, 1];
    for (const { successMsat, failMsat, recovery } of results.values()) {
      if (amountMsat <= successMsat) total += PROVEN_PROBABILITY;
      if (amountMsat <= successMsat) weight += 1;
      else if (amountMsat >= failMsat) weight += 1 - recovery;
    }
    return (total / weight) * (amountMsat >= own.failMsat ? own.recovery : 1);
  }

  /** LND knows its own balances, so there only a failure counts, whatever its amount. */
  localProbability(pair: Pair): number {
    return PROVEN_PROBABILITY * this.#historyOf(pair).recovery;
  }

  #resultsOf(from: number): ReadonlyMap<number, PairHistory> | undefined {
    return this.#added.get(from) ?? this.#read.get(from);
  }

  #historyOf({ from, to }: Pair): PairHistory {
    return this.#resultsOf(from)?.get(to) ?? NO_HISTORY;
  }

  #with({ from, to }: Pair, history: PairHistory, event: number): Memory {
    const added = new Map(this.#added).set(from, new Map(this.#resultsOf(from)).set(to, history));
    return new Memory(this.#read, added, `${this.key} ${from}>${to}:${event}`);
  }
}
