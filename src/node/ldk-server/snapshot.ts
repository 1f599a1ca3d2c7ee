import type { ChainClaim, ChannelHolding } from "../../core/funds/holdings.js";
import type { Snapshot } from "../node-client.js";
import type { SkippedItems } from "../skipped-items.js";
import type { LdkServerApi, Skip, Unreadable } from "./api.js";

/**
 * Reads the node once. What only `funds` rests on is left out if it is garbled, and the holdings say so.
 * Every amount rests on the channels that count, so one that may be among them fails the read.
 */
export async function readSnapshot(
  api: LdkServerApi,
  lspNodeIds: readonly string[],
  skipped: SkippedItems,
): Promise<Snapshot> {
  const observedAt = new Date();
  const leftOut = new Set<Unreadable["item"]>();
  const skip: Skip = ({ item, detail, error, channel }) => {
    if (item === "channel" && mayCount(channel, lspNodeIds)) throw error;
    skipped.note(item, detail);
    leftOut.add(item);
  };
  const [info, channels, holdings] = await Promise.all([
    api.getInfo(),
    api.listChannels(undefined, skip),
    api.getHoldings(undefined, skip),
  ]);
  if (leftOut.size === 0) return { ...info, channels, holdings, observedAt };
  const claims = leftOut.has("channel") ? withoutUnlisted(holdings.claims, channels) : holdings.claims;
  return { ...info, channels, holdings: { ...holdings, claims, incomplete: true }, observedAt };
}

function mayCount(channel: Unreadable["channel"], lspNodeIds: readonly string[]): boolean {
  if (channel === undefined) return true;
  const { isUsable, peerNodeId } = channel;
  return isUsable && (peerNodeId === undefined || lspNodeIds.length === 0 || lspNodeIds.includes(peerNodeId));
}

/** The claims of an open channel that was left out would pass for those of one that is closing. */
function withoutUnlisted(claims: readonly ChainClaim[], channels: readonly ChannelHolding[]): ChainClaim[] {
  const doubtful = new Set(claims.filter(({ type }) => type === "onClose").map(({ channelId }) => channelId));
  for (const { channelId } of channels) doubtful.delete(channelId);
  return claims.filter(({ channelId }) => !doubtful.has(channelId));
}
