import type { ChannelHolding, Holdings } from "../core/holdings.js";
import type { Network } from "../core/network.js";
import type { NodeClient } from "../node/node-client.js";

/** One read of the node. */
export interface Snapshot {
  readonly nodeId: string;
  readonly network: Network;
  readonly blockHeight: number;
  readonly channels: readonly ChannelHolding[];
  readonly holdings: Holdings;
  /** When the read began: nothing in it is older. */
  readonly observedAt: Date;
}

export async function readSnapshot(node: NodeClient): Promise<Snapshot> {
  const observedAt = new Date();
  const [info, channels, holdings] = await Promise.all([
    node.getInfo(),
    node.listChannels(),
    node.getHoldings(),
  ]);
  return { ...info, channels, holdings, observedAt };
}
