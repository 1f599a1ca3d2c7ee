import { type Channel, channelsThatCount } from "../../core/channel.js";
import { formatMsat, sum } from "../../core/money.js";
import { about, type Finding } from "./finding.js";

const PEERS_SHOWN = 3;

const { ok, warning, failed } = about("channels");

/** Whether any channel counts, and if none does, whether the setting or the peer is at fault. */
export function checkChannels(channels: readonly Channel[], lspNodeIds: readonly string[]): Finding[] {
  const counting = channelsThatCount(channels, lspNodeIds);
  const peers = [...new Set(channels.map(({ peerNodeId }) => peerNodeId))];
  const strangers = lspNodeIds.filter((nodeId) => !peers.includes(nodeId));
  if (channels.length === 0) {
    return [
      failed("the node has none; open one with a peer that node.lsp_node_ids allows, or check node.address"),
    ];
  }
  if (lspNodeIds.length > 0 && strangers.length === lspNodeIds.length) {
    return [failed(`none is with a peer in node.lsp_node_ids; the node's are with ${listed(peers)}`)];
  }
  const theirs = channels.filter(
    ({ peerNodeId }) => lspNodeIds.length === 0 || lspNodeIds.includes(peerNodeId),
  );
  const idle = [...new Set(theirs.filter(({ isUsable }) => !isUsable).map(({ peerNodeId }) => peerNodeId))];
  const whyIdle = `${listed(idle)} is offline, or its channel is not ready`;
  if (counting.length === 0) {
    return [failed(`none is usable: ${whyIdle}; wait for it, or check node.lsp_node_ids`)];
  }
  const outboundMsat = sum(counting, ({ outboundCapacityMsat }) => outboundCapacityMsat);
  return [
    ok(`${counting.length} of ${channels.length} counted, with ${formatMsat(outboundMsat)} outbound`),
    ...(idle.length > 0 ? [warning(whyIdle)] : []),
    ...(strangers.length > 0 ? [warning(`node.lsp_node_ids: there is none with ${listed(strangers)}`)] : []),
  ];
}

function listed(nodeIds: readonly string[]): string {
  const more = nodeIds.length - PEERS_SHOWN;
  return nodeIds.slice(0, PEERS_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
