/** Opening channels, changing their terms, and closing them the hard way. */
import type * as ldk from "lightningdevkit";
import type { ChannelSpec, Terms } from "../types.js";
import { channelConfig, reserveSat, userConfig } from "./config.js";
import { funderMarginMsat } from "./feerates.js";
import { channelIdOf, type LdkNode } from "./node.js";
import { unwrap } from "./runtime.js";
import type { World } from "./world.js";

export const DEFAULT_CAPACITY_SAT = 2_000_000n;

/** With fewer confirmations, LDK puts hints into invoices even for announced channels. */
export const BLOCKS_TO_ANNOUNCE = 7;

/** LDK honours a channel's old terms for five ticks of its timer. */
const TICKS_TO_FORGET_TERMS = 6;

/** Returns the channel's id. Its funding transaction waits for the next block. */
export function openChannel(world: World, spec: ChannelSpec, minimalReserve = false): string {
  const from = world.node(spec.from);
  const to = world.node(spec.to);
  const { capacitySat = DEFAULT_CAPACITY_SAT, spendableMsat } = spec;
  const fromFunds = (spec.funder ?? (spendableMsat === undefined ? "from" : "to")) === "from";
  const [funder, acceptor] = fromFunds ? [from, to] : [to, from];
  const marginMsat = funderMarginMsat(world.feerates.choose(funder.name, spec), spec.anchors === true);
  let pushMsat = spec.pushMsat ?? 0n;
  if (spendableMsat !== undefined) {
    const heldMsat = spendableMsat + reserveSat(capacitySat) * 1000n;
    pushMsat = fromFunds ? capacitySat * 1000n - heldMsat - marginMsat : heldMsat;
  }
  if (pushMsat < 0n)
    throw new Error(`The channel from ${spec.from} to ${spec.to} needs a larger capacitySat`);
  const config = userConfig({ announce: !spec.private, anchors: spec.anchors === true, minimalReserve });
  const known = new Set(funder.everOpened.keys());

  world.connect(funder, acceptor);
  world.opening = spec;
  try {
    unwrap(
      funder.manager.create_channel(acceptor.key, capacitySat, pushMsat, 0n, null, config),
      "open a channel",
    );
    world.settle();
  } finally {
    world.opening = undefined;
  }
  const channelId = [...funder.everOpened.keys()].find((id) => !known.has(id));
  if (channelId === undefined) {
    throw new Error(`The channel from ${spec.from} to ${spec.to} did not open: ${world.lastClosure}`);
  }
  applyTerms(world, from, channelId, spec);
  applyTerms(world, to, channelId, spec.back ?? {});
  return channelId;
}

/** Makes nodes refuse what their channels' earlier terms allowed. */
export function forgetOldTerms(world: World, nodes: readonly LdkNode[]): void {
  world.tick(nodes, TICKS_TO_FORGET_TERMS);
}

/** Terms that are left out keep their values. */
export function applyTerms(world: World, node: LdkNode, channelId: string, terms: Terms): void {
  const direction = world.direction(node, channelId);
  direction.spec = { ...direction.spec, ...terms };
  // LDK announces a change of fees itself, but knows nothing of `enabled`.
  if (direction.update) world.gossip.updateChannel(direction.update, direction.spec);
  const details = node.channel(channelId);
  const peer = details.get_counterparty().get_node_id();
  const config = channelConfig(direction.spec);
  unwrap(
    node.manager.update_channel_config(peer, [details.get_channel_id()], config),
    "change a channel's terms",
  );
  world.settle();
}

/** In the order of opening. Throws if there is none. */
export function channelsBetween(node: LdkNode, peer: LdkNode): ldk.ChannelDetails[] {
  const order = [...node.everOpened.keys()];
  const channels = node.manager.list_channels_with_counterparty(peer.key);
  if (channels.length === 0) throw new Error(`${node.name} has no channel with ${peer.name}`);
  return channels.sort((a, b) => order.indexOf(channelIdOf(a)) - order.indexOf(channelIdOf(b)));
}

export function forceClose(world: World, node: LdkNode, details: ldk.ChannelDetails): void {
  const peer = details.get_counterparty().get_node_id();
  unwrap(
    node.manager.force_close_broadcasting_latest_txn(details.get_channel_id(), peer, "closed on request"),
    "force-close a channel",
  );
  // With anchors the commitment goes out through an event. It must beat the peer's to the mempool.
  world.handleEvents(node);
  world.settle();
}
