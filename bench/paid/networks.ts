import type { ChannelPolicy, GraphChannel } from "../../src/core/graph/gossip.js";
import { channelBetween, shortChannelIdAt } from "../support/network.js";
import { between, logUniform, pick } from "../support/random.js";

/** What the channels of one network have in common. */
export interface NetworkStyle {
  readonly walletSat: number;
  /** The share of the links that are several channels, each too narrow for the wallet. */
  readonly narrowShare: number;
  readonly cltvDeltas: readonly number[];
  readonly hasProportionalFees: boolean;
  readonly maxParallel: number;
}

/** Joins each layer of nodes to the next, so that every node leads on and is led to. */
export function drawNetwork(
  random: () => number,
  layers: readonly (readonly string[])[],
  style: NetworkStyle,
): GraphChannel[] {
  const channels: GraphChannel[] = [];
  for (const [depth, next] of layers.slice(1).entries()) {
    const here = layers[depth];
    for (const [from, a] of here.entries()) {
      for (const [to, b] of next.entries()) {
        const isNeeded = from % next.length === to || to % here.length === from;
        if (!isNeeded && random() < 0.5) continue;
        for (const maximumSat of drawMaximumsSat(random, style)) {
          const capacityMsat = BigInt(Math.ceil(maximumSat / pick(random, [1, 0.99, 0.45, 0.1]))) * 1000n;
          const [one, two] = [a, b].map((nodeId) => ({
            nodeId,
            policy: drawPolicy(random, maximumSat, style),
          }));
          channels.push(channelBetween(shortChannelIdAt(channels.length), capacityMsat, one, two));
        }
      }
    }
  }
  return channels;
}

/** What each of the parallel channels between two nodes takes. */
function drawMaximumsSat(
  random: () => number,
  { walletSat, narrowShare, maxParallel }: NetworkStyle,
): number[] {
  if (random() >= narrowShare) {
    const count = Math.min(pick(random, [1, 1, 2]), maxParallel);
    return Array.from({ length: count }, () => Math.ceil(walletSat * logUniform(random, 1, 50)));
  }
  const count = Math.min(random() < 0.1 ? between(random, 20, 60) : between(random, 1, 8), maxParallel);
  const meanSat = (walletSat * logUniform(random, 0.4, 4)) / count;
  const unevenness = pick(random, [1, 4]);
  return Array.from({ length: count }, () =>
    Math.ceil(meanSat * logUniform(random, 1 / unevenness, unevenness)),
  );
}

function drawPolicy(random: () => number, maximumSat: number, style: NetworkStyle): ChannelPolicy {
  return {
    enabled: true,
    ...drawTerms(random, style),
    htlcMinimumMsat: random() < 0.03 && maximumSat > 100 ? 100_000n : pick(random, [1n, 1000n]),
    htlcMaximumMsat: BigInt(maximumSat) * 1000n,
  };
}

export function drawTerms(
  random: () => number,
  { cltvDeltas, hasProportionalFees }: NetworkStyle,
): Pick<ChannelPolicy, "baseFeeMsat" | "feePpm" | "cltvDelta"> {
  const feePpm = random() < 0.03 ? 20_000 : pick(random, [0, 1, 100, 100, 500, 2500]);
  return {
    baseFeeMsat: pick(random, [0n, 0n, 1n, 1000n, 1000n, 1000n, 5000n]),
    feePpm: hasProportionalFees ? feePpm : 0,
    cltvDelta: pick(random, cltvDeltas),
  };
}
