import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { ChannelPolicy } from "../../src/core/graph/gossip.js";
import { sharedData } from "../../test/support/shared-data.js";
import { type BenchNetwork, channelBetween, DISABLED, nodeIdsUpTo, shortChannelIdAt } from "./network.js";

/**
 * The mainnet snapshot, or undefined where the file is absent. It has no keys or channel ids, so
 * node `i` gets `nodeIdsUpTo`'s key and row `r` gets `shortChannelIdAt(r)`. It does not tell a
 * missing policy from a disabled one; both are read as disabled.
 */
export function loadMainnet(): BenchNetwork | undefined {
  const path = sharedData("mainnet-graph.csv.gz");
  if (path === undefined) return undefined;
  const [, ...lines] = gunzipSync(readFileSync(path)).toString().trim().split("\n");
  const rows = lines.map((line) => line.trim().split(","));
  const nodeIds = nodeIdsUpTo(1 + rows.reduce((last, [a, b]) => Math.max(last, Number(a), Number(b)), 0));
  const channels = rows.map((row, index) =>
    channelBetween(
      shortChannelIdAt(index),
      BigInt(row[2]) * 1000n,
      { nodeId: nodeIds[Number(row[0])], policy: readPolicy(row.slice(3, 9)) },
      { nodeId: nodeIds[Number(row[1])], policy: readPolicy(row.slice(9)) },
    ),
  );
  return { name: "mainnet", nodeIds, channels };
}

function readPolicy([enabled, base, ppm, minimum, maximum, cltvDelta]: string[]): ChannelPolicy {
  if (enabled !== "1") return DISABLED;
  return {
    enabled: true,
    baseFeeMsat: BigInt(base),
    feePpm: Number(ppm),
    htlcMinimumMsat: BigInt(minimum),
    htlcMaximumMsat: BigInt(maximum),
    cltvDelta: Number(cltvDelta),
  };
}
