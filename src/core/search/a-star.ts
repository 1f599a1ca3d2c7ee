import { type Edge, groupedBy } from "../graph/edge.js";
import { MinHeap } from "../graph/min-heap.js";
import { isAllowedPath, type Path } from "../graph/payment.js";
import { edgeAt, type RoutingProblem } from "../graph/problem.js";
import { scratchArray } from "../graph/scratch.js";
import {
  CLTV,
  EDGE,
  HOPS,
  KEY,
  Labels,
  LEAST_MSAT,
  MOST_MSAT,
  NODE,
  PARENT,
  PRICE,
  RIVAL,
} from "./labels.js";
import { FEES_ONLY, type Found, type PathRequest } from "./path-request.js";
import { findReducedCosts } from "./reduced-costs.js";
import { afterFee, mostUnderFeeCap } from "./rough-fees.js";

const MAX_PATHS_FOUND = 6;
const MAX_SPLITS = 2;
interface Pass {
  readonly keepsLimits: boolean;
  readonly labelsPerNode: number;
}
const BLIND: Pass = { keepsLimits: false, labelsPerNode: 1 };
const GREEDY: Pass = { keepsLimits: true, labelsPerNode: 1 };
const CAREFUL: Pass = { keepsLimits: true, labelsPerNode: 4 };

/** Among equals, prefer few hops and a short timelock. Too small to outweigh a msat. */
const TIE_BREAK = 1e-15;

/** Shared by all searches: no `find` depends on what an earlier one left here. */
const scratch = {
  labels: new Labels(),
  heap: new MinHeap(),
  reducedCosts: scratchArray(Float64Array),
  bestKey: scratchArray(Float64Array),
  bestLabel: scratchArray(Int32Array),
  expanded: scratchArray(Int32Array),
};

/**
 * A* from our node to the payee. It runs forwards because fees can be inverted exactly: more at a
 * node is always more at the next, so the best label at each node is the only one needed. Limits on
 * hops, timelock and minimums break that rule. They seldom bind, so the search first ignores them,
 * and only if its path breaks one runs again with several labels a node.
 */
export class AStar {
  /** Edges looked at so far, so that a caller can bound its search without a clock. */
  effort = 0;
  readonly #problem: RoutingProblem;
  readonly #feeFactors: Float64Array;
  readonly #reducedCosts: Float64Array;
  readonly #extraEdgesFrom: ReadonlyMap<number, readonly Edge[]>;
  readonly #labels = scratch.labels;
  readonly #heap = scratch.heap;
  /** By node: the lowest key yet, the label that has it, and the label last expanded. */
  readonly #bestKey: Float64Array;
  readonly #bestLabel: Int32Array;
  readonly #expanded: Int32Array;

  #arrivals: number[] = [];
  #pass = BLIND;
  #seeksWidth = false;
  #sizeMsat = 0;
  #maxMinimumMsat = 0;
  #narrowestMsat = 0;
  /** What the request allows, and what still could beat the best arrival. */
  #maxArrivalKey = 0;
  #maxKey = 0;
  /** The inbound fee of the label being expanded. The fee factors leave discounts out, so one may be missed. */
  #inboundBaseMsat = 0;
  #inboundPpm = 0;

  constructor(problem: RoutingProblem, feeFactors: Float64Array) {
    this.#problem = problem;
    this.#feeFactors = feeFactors;
    this.#reducedCosts = scratch.reducedCosts(problem.nodeCount);
    this.#bestKey = scratch.bestKey(problem.nodeCount);
    this.#bestLabel = scratch.bestLabel(problem.nodeCount);
    this.#expanded = scratch.expanded(problem.nodeCount);
    this.#extraEdgesFrom = groupedBy("from", problem.extraEdges);
  }

  find(request: PathRequest, splitsLeft = MAX_SPLITS): Found | undefined {
    const { spend, edgePrices } = request.prices ?? FEES_ONLY;
    this.#seeksWidth = request.prices === undefined;
    this.#sizeMsat = request.sizeMsat;
    this.#maxMinimumMsat = request.maxMinimumMsat ?? request.sizeMsat;
    this.#narrowestMsat = Math.max(request.narrowestMsat, 1);
    this.#maxArrivalKey = request.prices
      ? (request.maxPrice ?? Number.POSITIVE_INFINITY)
      : 1 / (this.#narrowestMsat - 0.5);
    if (request.prices) {
      this.effort += findReducedCosts(
        this.#problem,
        this.#feeFactors,
        request,
        request.prices,
        this.#reducedCosts,
      );
    } else this.#reducedCosts.fill(0);
    // Any path under the price is progress, but the widest path has to be the widest.
    for (const pass of request.prices ? [BLIND, GREEDY, CAREFUL] : [BLIND, CAREFUL]) {
      this.#pass = pass;
      this.#maxKey = this.#maxArrivalKey;
      this.#search(spend, edgePrices);
      if (this.#arrivals.length === 0 && pass === BLIND) break;
      const { fields } = this.#labels;
      const arrivals = this.#arrivals
        .sort((a, b) => fields[a + KEY] - fields[b + KEY])
        .slice(0, MAX_PATHS_FOUND);
      const paths = arrivals.map((label) => this.#validPath(label));
      if (!paths[0] && pass === BLIND && request.maxPrice !== undefined && splitsLeft > 0) {
        const [lower, wider] = this.#splitAtMinimum(request, arrivals[0]);
        if (lower) return this.find(lower, splitsLeft - 1) ?? this.find(wider, splitsLeft - 1);
      }
      if (!paths[0]) continue;
      return {
        paths: paths.filter((path) => path !== undefined),
        mostMsat: fields[arrivals[0] + MOST_MSAT],
      };
    }
    return undefined;
  }

  /**
   * For a path that is narrower than its own minimum: one request without that minimum, and one for paths
   * wide enough to meet it. Two plain searches cost a fraction of a careful one.
   */
  #splitAtMinimum(request: PathRequest, label: number): PathRequest[] {
    const { fields } = this.#labels;
    if (fields[label + LEAST_MSAT] <= fields[label + MOST_MSAT]) return [];
    const minimumsMsat = this.#labels.edgeIds(label).map((id) => edgeAt(this.#problem, id).minimumMsat);
    return [
      { ...request, maxMinimumMsat: Math.max(...minimumsMsat) - 1 },
      { ...request, narrowestMsat: fields[label + LEAST_MSAT] },
    ];
  }

  #validPath(label: number): Path | undefined {
    const { fields } = this.#labels;
    const path = this.#labels.edgeIds(label).map((id) => edgeAt(this.#problem, id));
    const isValid =
      fields[label + LEAST_MSAT] <= fields[label + MOST_MSAT] && isAllowedPath(this.#problem, path);
    return isValid ? path : undefined;
  }

  #search(spendPrice: number, edgePrices: ReadonlyMap<number, number>): void {
    const problem = this.#problem;
    const heap = this.#heap;
    const pricedNodes = new Set([...edgePrices.keys()].map((id) => edgeAt(problem, id).from));
    this.#bestKey.fill(Number.POSITIVE_INFINITY);
    this.#expanded.fill(-1);
    this.#arrivals = [];
    this.#labels.clear();
    heap.clear();

    const start = this.#labels.create();
    const { fields } = this.#labels;
    fields[start + NODE] = problem.source;
    fields[start + PARENT] = -1;
    fields[start + MOST_MSAT] = Number(problem.spendMsat);
    fields[start + PRICE] = spendPrice;
    fields[start + LEAST_MSAT] = fields[start + HOPS] = fields[start + CLTV] = 0;
    heap.push(Number.NEGATIVE_INFINITY, start);

    for (let visits = 0; heap.size > 0; visits++) {
      if (visits % 512 === 0) problem.checkpoint();
      const label = heap.pop();
      const node = this.#labels.fields[label + NODE] | 0;
      if (node === problem.payee) return;
      if (this.#admit(label, node)) this.#expand(label, node, pricedNodes.has(node) ? edgePrices : undefined);
    }
  }

  /** Labels come up best first, so a later one is of use only if it is freer than all before it. */
  #admit(label: number, node: number): boolean {
    const { fields } = this.#labels;
    let rivals = 0;
    for (let rival = this.#expanded[node]; rival >= 0; rival = fields[rival + RIVAL] | 0) {
      if (++rivals === this.#pass.labelsPerNode) return false;
      if (this.#labels.isAsFree(rival, label)) return false;
    }
    // The fees round a loop lower the least that arrives, which would pass for freedom.
    if (rivals > 0 && this.#labels.isLoop(label)) return false;
    fields[label + RIVAL] = this.#expanded[node];
    this.#expanded[node] = label;
    return true;
  }

  #expand(label: number, node: number, edgePrices: ReadonlyMap<number, number> | undefined): void {
    if (this.#problem.countsInboundFees) {
      const isStart = node === this.#problem.source;
      const before = isStart ? undefined : edgeAt(this.#problem, this.#labels.fields[label + EDGE]);
      this.#inboundBaseMsat = before?.inboundBaseMsat ?? 0;
      this.#inboundPpm = before?.inboundPpm ?? 0;
    }
    for (const edge of this.#extraEdgesFrom.get(node) ?? []) {
      const { id, to, baseFeeMsat, feePpm, minimumMsat, maximumMsat, cltvDelta } = edge;
      const price = edgePrices?.get(id) ?? 0;
      this.#extend(label, id, to, baseFeeMsat, feePpm, minimumMsat, maximumMsat, cltvDelta, price);
    }
    if (node >= this.#problem.source) return;

    const { firstEdgeInto, from, opposite, baseFeeMsat, feePpm, minimumMsat, maximumMsat, cltvDelta } =
      this.#problem.graph;
    const bestKey = this.#bestKey;
    const narrowestMsat = this.#narrowestMsat;
    const feeFactors = this.#feeFactors;
    const reducedCosts = this.#reducedCosts;
    const maxKey = this.#maxKey;
    const keepsRivals = this.#pass.labelsPerNode > 1;
    const { payee } = this.#problem;
    const { fields } = this.#labels;
    const keyPerFactor = this.#seeksWidth ? 1 / fields[label + MOST_MSAT] : fields[label + PRICE];
    const end = firstEdgeInto[node + 1];
    this.effort += end - firstEdgeInto[node];
    for (let back = firstEdgeInto[node]; back < end; back++) {
      const to = from[back];
      // Most edges would not help even if they were free, which is known without reading their terms.
      const keyIfFree = keyPerFactor * feeFactors[to] + reducedCosts[to];
      if ((keyIfFree >= maxKey || (keyIfFree >= bestKey[to] && !keepsRivals)) && to !== payee) continue;
      const id = opposite[back];
      if (maximumMsat[id] < narrowestMsat) continue;
      const price = edgePrices?.get(id) ?? 0;
      const baseMsat = baseFeeMsat[id];
      this.#extend(
        label,
        id,
        to,
        baseMsat,
        feePpm[id],
        minimumMsat[id],
        maximumMsat[id],
        cltvDelta[id],
        price,
      );
    }
  }

  /** Queues a label's path with one more edge, unless that is impossible or pointless. */
  #extend(
    parent: number,
    edge: number,
    to: number,
    outboundBaseMsat: number,
    outboundPpm: number,
    minimumMsat: number,
    maximumMsat: number,
    cltvDelta: number,
    edgePrice: number,
  ): void {
    const problem = this.#problem;
    const before = this.#labels.fields;
    const baseFeeMsat = Math.max(outboundBaseMsat + this.#inboundBaseMsat, 0);
    const feePpm = Math.max(outboundPpm + this.#inboundPpm, 0);
    let mostMsat = Math.min(afterFee(before[parent + MOST_MSAT], baseFeeMsat, feePpm), maximumMsat);
    if (this.#seeksWidth) mostMsat = mostUnderFeeCap(problem, mostMsat, baseFeeMsat, feePpm);
    const sizeMsat = Math.min(mostMsat, this.#sizeMsat);
    const feeFactor = this.#feeFactors[to];
    if (mostMsat < this.#narrowestMsat || minimumMsat > this.#maxMinimumMsat) return;
    if (this.#seeksWidth && minimumMsat > mostMsat) return;

    const hops = before[parent + HOPS] + 1;
    const cltv = before[parent + CLTV] + cltvDelta;
    const price = before[parent + PRICE] * (1 + feePpm * 1e-6 + baseFeeMsat / sizeMsat) + edgePrice;
    const leastKey = this.#seeksWidth ? feeFactor / mostMsat : feeFactor * price + this.#reducedCosts[to];
    const key = leastKey * (1 + TIE_BREAK * (cltv + 40 * hops));
    const isBest = key < this.#bestKey[to];
    const arrives = to === problem.payee;
    const { keepsLimits, labelsPerNode } = this.#pass;
    if (arrives ? key >= this.#maxArrivalKey : key >= this.#maxKey || (!isBest && labelsPerNode === 1))
      return;
    if (cltvDelta > problem.maxCltvDelta) return;

    const leastMsat = Math.max(
      afterFee(before[parent + LEAST_MSAT] - 1, baseFeeMsat, feePpm) + 1,
      minimumMsat,
    );
    if (keepsLimits && (hops > problem.maxHops || cltv > problem.maxCltvDelta || leastMsat > mostMsat))
      return;

    const label = this.#labels.create();
    const { fields } = this.#labels;
    fields[label + NODE] = to;
    fields[label + EDGE] = edge;
    fields[label + PARENT] = parent;
    fields[label + KEY] = key;
    fields[label + MOST_MSAT] = mostMsat;
    fields[label + LEAST_MSAT] = leastMsat;
    fields[label + PRICE] = price;
    fields[label + HOPS] = hops;
    fields[label + CLTV] = cltv;
    if (!isBest && !arrives && this.#labels.isAsFree(this.#bestLabel[to], label)) {
      this.#labels.dropLast();
      return;
    }
    if (isBest) {
      this.#bestKey[to] = key;
      this.#bestLabel[to] = label;
    }
    if (arrives) {
      this.#arrivals.push(label);
      this.#maxKey = Math.min(key, this.#maxKey);
    }
    this.#heap.push(key, label);
  }
}
