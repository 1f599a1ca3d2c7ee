import * as ldk from "lightningdevkit";
import type { ChannelSpec, DirectionSpec } from "../types.js";
import { Chain } from "./chain.js";
import { handleEvent } from "./events.js";
import { Feerates } from "./feerates.js";
import { Gossip } from "./gossip.js";
import { makeHeadroom } from "./heap.js";
import { deliver, deliverOnionMessages, greet, part } from "./messages.js";
import { channelIdOf, LdkNode } from "./node.js";
import { type SharedRuntime, some, toHex } from "./runtime.js";

/** A payment with ten retries over long paths takes a few hundred rounds. More is a livelock. */
const MAX_ROUNDS = 10_000;

/** One direction of a channel: what the scenario asked for, and what its node last announced. */
interface Direction {
  spec: DirectionSpec;
  update?: ldk.UnsignedChannelUpdate;
}

/** The nodes of one network, with the connections, the chain and the gossip between them. */
export class World {
  readonly chain = new Chain();
  readonly feerates = new Feerates();
  readonly gossip: Gossip;
  readonly nodes: readonly LdkNode[];
  /** The channel whose handshake is under way. */
  opening: ChannelSpec | undefined;
  /** Why a channel last closed, to explain an opening that failed. */
  lastClosure = "";

  private readonly peers = new Map<LdkNode, Set<LdkNode>>();
  private carriesOnionMessages = false;
  /** Connections made only to carry an onion message. */
  private readonly passingLinks: [LdkNode, LdkNode][] = [];
  private readonly directions = new Map<string, Direction>();

  constructor({ logger }: SharedRuntime, names: readonly string[], graphHasCapacities: boolean) {
    this.gossip = new Gossip({ logger }, graphHasCapacities ? this.chain : undefined);
    makeHeadroom();
    this.nodes = names.map(
      (name) =>
        new LdkNode(
          name,
          { logger, feeEstimator: this.feerates.estimatorFor(name) },
          this.chain,
          this.gossip,
        ),
    );
    for (const node of this.nodes) this.peers.set(node, new Set());
  }

  /** By name or by node id. */
  find(nameOrId: string): LdkNode | undefined {
    return this.nodes.find(({ name, id }) => name === nameOrId || id === nameOrId);
  }

  node(nameOrId: string): LdkNode {
    const node = this.find(nameOrId);
    if (node === undefined) throw new Error(`The network has no node ${nameOrId}`);
    return node;
  }

  direction(node: LdkNode, channelId: string): Direction {
    const key = `${node.id}/${channelId}`;
    const direction = this.directions.get(key) ?? { spec: {} };
    this.directions.set(key, direction);
    return direction;
  }

  isConnected(a: LdkNode, b: LdkNode): boolean {
    return this.peers.get(a)?.has(b) === true;
  }

  connect(a: LdkNode, b: LdkNode): void {
    if (a === b || this.isConnected(a, b)) return;
    this.peers.get(a)?.add(b);
    this.peers.get(b)?.add(a);
    greet(a, b, false);
    greet(b, a, true);
  }

  disconnect(a: LdkNode, b: LdkNode): void {
    if (!this.isConnected(a, b)) return;
    this.peers.get(a)?.delete(b);
    this.peers.get(b)?.delete(a);
    part(a, b);
    part(b, a);
  }

  /** Channel peers that are apart were parted on purpose, and stay so. */
  connectForMessage(node: LdkNode, peerId: string): void {
    const peer = this.find(peerId);
    if (peer === undefined || this.isConnected(node, peer)) return;
    if (node.manager.list_channels_with_counterparty(peer.key).length > 0) return;
    this.connect(node, peer);
    this.passingLinks.push([node, peer]);
  }

  /** Passes messages and handles events until no node has anything left to do. */
  settle(): void {
    for (let round = 0; this.nodes.filter((node) => this.step(node)).length > 0; round++) {
      if (round > MAX_ROUNDS) throw new Error("The network does not come to rest");
    }
  }

  /** As `settle`, with onion messages too. Asking every link for them is too slow to do always. */
  settleOnionMessages(): void {
    this.carriesOnionMessages = true;
    this.settle();
    this.carriesOnionMessages = false;
    for (const [a, b] of this.passingLinks.splice(0)) this.disconnect(a, b);
  }

  /** LDK's timer, which a real node fires once a minute. */
  tick(nodes: readonly LdkNode[], times: number): void {
    for (let tick = 0; tick < times; tick++) {
      for (const node of nodes) node.manager.timer_tick_occurred();
      this.settle();
    }
  }

  mine(count: number): void {
    for (let mined = 0; mined < count; mined++) {
      const block = this.chain.mine();
      for (const node of this.nodes) {
        node.connectBlock(block);
        node.wallet.sweep();
      }
      this.settle();
    }
  }

  /** Returns how many there were. */
  handleEvents(node: LdkNode): number {
    const events = node.takeEvents();
    for (const event of events) handleEvent(this, node, event);
    return events.length;
  }

  /** Returns whether the node did anything. */
  private step(node: LdkNode): boolean {
    const messages = node.manager.as_MessageSendEventsProvider().get_and_clear_pending_msg_events();
    for (const message of messages) this.send(node, message);
    const peers = this.carriesOnionMessages ? [...(this.peers.get(node) ?? [])] : [];
    const messaged = peers.filter((peer) => deliverOnionMessages(node, peer));
    return this.handleEvents(node) + messages.length + messaged.length > 0;
  }

  private send(sender: LdkNode, message: ldk.MessageSendEvent): void {
    if (message instanceof ldk.MessageSendEvent_BroadcastChannelAnnouncement) {
      this.gossip.addChannel(message.msg);
      this.announceUpdate(sender, message.update_msg);
      const features = sender.manager.node_features();
      features.set_onion_messages_optional();
      this.gossip.addNode(sender.key, sender.name, features);
    } else if (message instanceof ldk.MessageSendEvent_BroadcastChannelUpdate) {
      this.announceUpdate(sender, message.msg);
    } else if ("node_id" in message && message.node_id instanceof Uint8Array) {
      const receiver = this.node(toHex(message.node_id));
      const limits = this.opening?.from === receiver.name ? this.opening : this.opening?.back;
      if (this.isConnected(sender, receiver)) deliver(message, sender, receiver, limits);
    }
  }

  private announceUpdate(sender: LdkNode, message: ldk.ChannelUpdate): void {
    const update = message.get_contents();
    const details = sender.manager
      .list_channels()
      .find((each) => some<bigint>(each.get_short_channel_id()) === update.get_short_channel_id());
    // A closed channel is no longer listed. Its last update disables it.
    const direction: Direction = details ? this.direction(sender, channelIdOf(details)) : { spec: {} };
    direction.update = update;
    this.gossip.updateChannel(update, direction.spec);
  }
}
