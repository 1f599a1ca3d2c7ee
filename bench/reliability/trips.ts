import type { Channel } from "../../src/core/channel.js";
import type { KnownPayee } from "../../src/core/destination.js";
import { type BenchNetwork, bestConnected, nodeIdsUpTo } from "../support/network.js";
import { pick, seededRandom } from "../support/random.js";

/** One wallet to drain. Only the judge may read `hidden`. */
export interface Trip {
  readonly balanceMsat: bigint;
  readonly ownNodeId: string;
  readonly channels: readonly Channel[];
  readonly hasLargeLsp: boolean;
  readonly payee: KnownPayee;
  readonly knowsCapacities: boolean;
  readonly hidden: { readonly seed: number; readonly spread: "uniform" | "ends" };
}

/** Where public payees stand in the ranking, and where the LSPs of private ones do. */
interface Payees {
  readonly public: readonly [number, number];
  readonly lsps: readonly [number, number];
}

type MakeTrips = (seed: number, sizeSat: number, count: number) => Trip[];

/** Places in the ranking by live channels, from and to. */
const LARGE_LSPS = [0, 30];
const SMALL_LSPS = [200, 600];
const USUAL_PAYEES: Payees = { public: [0, 1000], lsps: [0, 200] };
/** Nodes with a handful of live channels, which a large payment often cannot reach. */
export const REMOTE_PAYEES: Payees = { public: [1000, 2500], lsps: [1000, 2500] };
/** What a payee's LSP charges on the private last hop: base fee and rate. */
const HINT_FEES = [
  [0n, 0],
  [1000n, 1],
  [1000n, 100],
  [0n, 500],
] as const;

/** Draws trips. The same seed, size and count give the same ones, and a larger count only adds more. */
export function tripMaker(network: BenchNetwork, payees = USUAL_PAYEES): MakeTrips {
  const ranking = bestConnected(network);
  const [ownNodeId, privatePayeeId] = nodeIdsUpTo(network.nodeIds.length + 2).slice(-2);

  function drawTrip(random: () => number, balanceMsat: bigint): Trip {
    const hasLargeLsp = random() < 0.5;
    const drawLsp = (): string => pick(random, ranking.slice(...(hasLargeLsp ? LARGE_LSPS : SMALL_LSPS)));
    const lsp = drawLsp();
    const channelCount = random() < 0.6 ? 1 : pick(random, [2, 2, 3]);
    const channels = split(random, balanceMsat, channelCount).map(
      (limitMsat, index): Channel => ({
        channelId: index.toString(16).padStart(64, "0"),
        peerNodeId: index > 0 && random() < 0.25 ? drawLsp() : lsp,
        isUsable: true,
        outboundCapacityMsat: limitMsat,
        nextOutboundHtlcLimitMsat: limitMsat,
        nextOutboundHtlcMinimumMsat: 1n,
      }),
    );
    return {
      balanceMsat,
      ownNodeId,
      channels,
      hasLargeLsp,
      payee: drawPayee(random, channelCount),
      knowsCapacities: random() < 0.5,
      hidden: { seed: Math.floor(random() * 2 ** 32), spread: random() < 0.5 ? "uniform" : "ends" },
    };
  }

  function drawPayee(random: () => number, channelCount: number): KnownPayee {
    // No rule could drain several channels to a payee that takes no parts.
    const acceptsParts = random() < 0.9 || channelCount > 1;
    const terms = { kind: "known", acceptsParts, finalCltvDelta: 42 } as const;
    if (random() < 0.5)
      return { ...terms, nodeId: pick(random, ranking.slice(...payees.public)), routeHints: [] };
    const [baseFeeMsat, feePpm] = pick(random, HINT_FEES);
    const nodeId = pick(random, ranking.slice(...payees.lsps));
    const hop = { nodeId, shortChannelId: 1n, baseFeeMsat, feePpm, cltvDelta: 72 };
    return { ...terms, nodeId: privatePayeeId, routeHints: [[hop]] };
  }

  return (seed, sizeSat, count) => {
    const random = seededRandom(seededRandom(seed)() * 2 ** 32 + sizeSat);
    return Array.from({ length: count }, () => drawTrip(random, BigInt(sizeSat) * 1000n));
  };
}

/** Cuts a balance into channels, none more than ten times another. */
function split(random: () => number, balanceMsat: bigint, count: number): bigint[] {
  const weights = Array.from({ length: count }, () => BigInt(100 + Math.floor(random() * 900)));
  const total = weights.reduce((a, b) => a + b);
  const shares = weights.slice(1).map((weight) => (balanceMsat * weight) / total);
  return [shares.reduce((rest, share) => rest - share, balanceMsat), ...shares];
}
