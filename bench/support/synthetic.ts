import type { ChannelPolicy } from "../../src/core/graph/gossip.js";
import { type BenchNetwork, channelBetween, DISABLED, nodeIdsUpTo, shortChannelIdAt } from "./network.js";
import { logUniform, pick, seededRandom } from "./random.js";

const NODES = 17_000;
const LIVE_NODES = 6_000;
const CHANNELS = 50_000;
const LIVE_SHARE = 0.63;

/** A stand-in for mainnet: as large, with a few hubs, a third of it disabled, and a like spread of fees. */
export function syntheticNetwork(seed = 1): BenchNetwork {
  const random = seededRandom(seed);
  const nodeIds = nodeIdsUpTo(NODES);
  const spread = (low: number, high: number): number => Math.round(logUniform(random, low, high));
  const policy = (capacityMsat: bigint): ChannelPolicy => ({
    enabled: true,
    baseFeeMsat: pick(random, [0n, 0n, 0n, 0n, 1n, 500n, 1000n, 1000n, 1000n]),
    feePpm: random() < 0.1 ? 0 : spread(2, 5000),
    htlcMinimumMsat: random() < 0.02 ? 1_000_000n : pick(random, [1n, 1000n, 1000n]),
    htlcMaximumMsat: (capacityMsat * pick(random, [99n, 99n, 99n, 45n, 10n])) / 100n,
    cltvDelta: pick(random, [34, 40, 80, 80, 144]),
  });

  const channels = Array.from({ length: CHANNELS }, (_, index) => {
    const isLive = random() < LIVE_SHARE;
    const count = isLive ? LIVE_NODES : NODES;
    const a = Math.floor(count * random() ** 4);
    const b = (a + 1 + Math.floor((count - 1) * random() ** 2)) % count;
    const capacityMsat = BigInt(spread(200_000, 50_000_000)) * 1000n;
    const [one, two] = [a, b].map((node) => ({
      nodeId: nodeIds[node],
      policy: isLive ? policy(capacityMsat) : DISABLED,
    }));
    return channelBetween(shortChannelIdAt(index), capacityMsat, one, two);
  });
  return { name: "synthetic", nodeIds, channels };
}

/**
 * `times` copies of a network, woven into one: each channel joins its ends in copies a random
 * distance apart. Every node keeps its channel count and its terms. The first copy keeps its keys;
 * those of the others are not points on the curve, so only the first can be paid.
 */
export function enlarge(network: BenchNetwork, times: number, seed = 1): BenchNetwork {
  const random = seededRandom(seed);
  const copies = Array.from({ length: times }, (_, copy) => copy);
  const idIn = (copy: number, nodeId: string): string =>
    copy === 0 ? nodeId : `${nodeId.slice(0, -8)}${copy.toString(16).padStart(8, "0")}`;
  const twins = new Map(network.nodeIds.map((nodeId) => [nodeId, copies.map((copy) => idIn(copy, nodeId))]));
  const channels = network.channels.flatMap((channel, index) => {
    const distance = Math.floor(random() * times);
    return copies.map((copy) => ({
      ...channel,
      shortChannelId: shortChannelIdAt(index * times + copy),
      nodeOne: (twins.get(channel.nodeOne) as string[])[copy],
      nodeTwo: (twins.get(channel.nodeTwo) as string[])[(copy + distance) % times],
    }));
  });
  return { name: `${network.name} × ${times}`, nodeIds: [...twins.values()].flat(), channels };
}
