import type { WalletChannel } from "./fake-node.js";
import { type BenchNetwork, bestConnected } from "./network.js";
import { pick, seededRandom } from "./random.js";

export interface Trip extends WalletChannel {
  readonly payeeNodeId: string;
}

export const WALLET_SIZES_SAT = [2_000n, 50_000n, 1_000_000n];

/** From behind one of the 30 best-connected nodes to one of the best 2,500, which have three live channels or more. */
export function drawTrips(network: BenchNetwork, balanceSat: bigint, count: number, seed: number): Trip[] {
  const random = seededRandom(seed);
  const ranked = bestConnected(network);
  const [lsps, payees] = [ranked.slice(0, 30), ranked.slice(0, 2_500)];
  return Array.from({ length: count }, () => ({
    lspNodeId: pick(random, lsps),
    payeeNodeId: pick(random, payees),
    balanceMsat: balanceSat * 1000n,
  }));
}
