import type { KnownPayee } from "../../src/core/destination.js";
import { type BenchNetwork, bestConnected, nodeIdsUpTo } from "../support/network.js";
import { logUniform, pick, randomFor } from "../support/random.js";
import { lspChannel, type Scene, type World } from "../support/scene.js";
import { WORLD_SETS, type WorldName, type WorldSet } from "./worlds.js";

export interface Trip {
  /** What the wallet holds, or in a quote what it is to pay. */
  readonly sizeMsat: bigint;
  readonly scene: Scene;
  /** What the invoice tells of `scene.payee`. */
  readonly payee: KnownPayee;
  /** What kind of trip it is, for the report. */
  readonly traits: readonly string[];
}

export interface TripSource {
  readonly set: WorldSet;
  readonly seed: number;
  readonly hasRemotePayees: boolean;
}

/** A router's past is dear to build, so this many trips in a row share one, and the balances behind it. */
export const TRIPS_PER_BATCH = 5;
const QUOTED_SAT = [100, 1_000_000] as const;
/** The wallet of a quote holds so many times the amount. */
const QUOTED_BALANCE_MULTIPLES = [2, 10] as const;

/** Places in the ranking by live channels, from and to. */
const LARGE_LSPS = [0, 30];
const SMALL_LSPS = [200, 600];
const USUAL_PAYEES = { public: [0, 1000], lsps: [0, 200] };
/** Nodes with a handful of live channels, which a large payment often cannot reach. */
const REMOTE_PAYEES = { public: [1000, 2500], lsps: [1000, 2500] };
/** What a payee's LSP charges on the private last hop: base fee and rate. */
const HINT_FEES = [
  [0n, 0],
  [1000n, 1],
  [1000n, 100],
  [0n, 500],
] as const;

/** Draws trips. Each depends on nothing but the source, its world, its size and its index. */
export class Trips {
  readonly #source: TripSource;
  readonly #ranking: readonly string[];
  readonly #ownNodeId: string;
  readonly #privatePayeeId: string;

  constructor(network: BenchNetwork, source: TripSource) {
    this.#source = source;
    this.#ranking = bestConnected(network);
    [this.#ownNodeId, this.#privatePayeeId] = nodeIdsUpTo(network.nodeIds.length + 2).slice(-2);
  }

  drain(world: WorldName, sizeSat: number, index: number): Trip {
    const sizeMsat = BigInt(sizeSat) * 1000n;
    return this.#draw(randomFor(this.#source.seed, world, sizeSat, index), world, index, sizeMsat, sizeMsat);
  }

  quote(world: WorldName, index: number): Trip {
    const random = randomFor(this.#source.seed, world, "quote", index);
    const amountSat = logUniform(random, ...QUOTED_SAT);
    const balanceSat = amountSat * logUniform(random, ...QUOTED_BALANCE_MULTIPLES);
    const [amountMsat, balanceMsat] = [amountSat, balanceSat].map(
      (value) => BigInt(Math.round(value)) * 1000n,
    );
    return this.#draw(random, world, index, amountMsat, balanceMsat);
  }

  #draw(random: () => number, name: WorldName, index: number, sizeMsat: bigint, balanceMsat: bigint): Trip {
    const { past, hintedMultiples } = WORLD_SETS[this.#source.set][name];
    const batch = Math.floor(index / TRIPS_PER_BATCH);
    const world = this.#drawWorld(past ? randomFor(this.#source.seed, name, batch) : random, name);
    const offline = new Set(world.offlineNodeIds);
    const drawNode = (places: number[]): string =>
      pick(
        random,
        this.#ranking.slice(...places).filter((nodeId) => !offline.has(nodeId)),
      );

    const lsps = random() < 0.5 ? LARGE_LSPS : SMALL_LSPS;
    const lsp = drawNode(lsps);
    const wallet = split(random, balanceMsat, random() < 0.6 ? 1 : pick(random, [2, 2, 3])).map(
      (limitMsat, at) => lspChannel(at > 0 && random() < 0.25 ? drawNode(lsps) : lsp, limitMsat),
    );

    const payees = this.#source.hasRemotePayees ? REMOTE_PAYEES : USUAL_PAYEES;
    const isHinted = random() < 0.5;
    const nodeId = drawNode(isHinted ? payees.lsps : payees.public);
    const [baseFeeMsat, feePpm] = pick(random, HINT_FEES);
    const payee: KnownPayee = {
      kind: "known",
      nodeId: isHinted ? this.#privatePayeeId : nodeId,
      routeHints: isHinted ? [[{ nodeId, shortChannelId: 1n, baseFeeMsat, feePpm, cltvDelta: 72 }]] : [],
      // No rule could drain several channels to a payee that takes no parts.
      acceptsParts: random() < 0.9 || wallet.length > 1,
      finalCltvDelta: 42,
    };
    const knowsCapacities = random() < 0.5;
    const hintedMsat =
      isHinted && hintedMultiples
        ? BigInt(Math.round(Number(sizeMsat) * logUniform(random, ...hintedMultiples)))
        : undefined;
    return {
      sizeMsat,
      scene: { ownNodeId: this.#ownNodeId, wallet, payee: { ...payee, hintedMsat }, knowsCapacities, world },
      payee,
      traits: [
        wallet.length === 1 ? "channels: one" : "channels: several",
        lsps === LARGE_LSPS ? "LSP: large" : "LSP: small",
        isHinted ? "payee: behind a hint" : "payee: public",
        knowsCapacities ? "capacities: known" : "capacities: unknown",
      ],
    };
  }

  #drawWorld(random: () => number, name: WorldName): World {
    const { spread, deadShare, offlineShare, past } = WORLD_SETS[this.#source.set][name];
    return {
      seed: Math.floor(random() * 2 ** 32),
      spread: spread ?? pick(random, ["uniform", "ends"] as const),
      deadShare,
      offlineNodeIds: offlineShare ? this.#ranking.filter(() => random() < offlineShare) : [],
      past,
    };
  }
}

/** Cuts a balance into channels, none more than ten times another. */
function split(random: () => number, balanceMsat: bigint, count: number): bigint[] {
  const weights = Array.from({ length: count }, () => BigInt(100 + Math.floor(random() * 900)));
  const total = weights.reduce((a, b) => a + b);
  const shares = weights.slice(1).map((weight) => (balanceMsat * weight) / total);
  return [shares.reduce((rest, share) => rest - share, balanceMsat), ...shares];
}
