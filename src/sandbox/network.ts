/**
 * Networks of real LDK nodes in one process, on regtest. Only the sockets and the chain are simulated.
 *
 *     const net = await LdkNetwork.create({
 *       channels: [
 *         { from: "wallet", to: "lsp", private: true, spendableMsat: 100_000_000n },
 *         { from: "lsp", to: "payee", baseFeeMsat: 1000n, feePpm: 100 },
 *       ],
 *     });
 *     net.pay("wallet", net.createInvoice("payee"), { amountMsat: 99_989_002n }).status; // "paid"
 *     net.close();
 *
 * Nodes are given by name, and a name always has the same node id. Every method is synchronous
 * and returns once the network is at rest. types.ts has the options and their defaults.
 *
 * Close each network: about ten can be open at once. This LDK release does not find parts that
 * share a hop with a proportional fee, which later ones do; pay those with `payRoutes`.
 * A node forwards over any channel to the next node that has the money, so an empty channel
 * fails a payment only if there is no full one beside it.
 */
import { setImmediate } from "node:timers/promises";
import type { Route } from "../core/estimate.js";
import type { GraphChannel } from "../core/routing/graph-channel.js";
import {
  applyTerms,
  BLOCKS_TO_ANNOUNCE,
  channelsBetween,
  forceClose,
  forgetOldTerms,
  openChannel,
  reorgFunding,
} from "./ldk/channels.js";
import { claim } from "./ldk/events.js";
import { payRoutes } from "./ldk/given-routes.js";
import { createInvoice, createOffer, hintThrough } from "./ldk/invoices.js";
import { type JustInTimeSpec, receiveJustInTime } from "./ldk/just-in-time.js";
import { channelIdOf, type LdkNode, toNodeChannel } from "./ldk/node.js";
import { pay } from "./ldk/payments.js";
import { loadLdk } from "./ldk/runtime.js";
import { World } from "./ldk/world.js";
import type {
  ChannelSpec,
  InvoiceOptions,
  NetworkSpec,
  NodeChannel,
  Payment,
  PayOptions,
  Terms,
} from "./types.js";

export type * from "./types.js";

export class LdkNetwork {
  private openWorld: World | undefined;

  private constructor(world: World) {
    this.openWorld = world;
  }

  /** Starts the nodes, opens the channels, and mines until the public ones are announced. */
  static async create({
    nodes = [],
    channels = [],
    graphHasCapacities = true,
  }: NetworkSpec): Promise<LdkNetwork> {
    const runtime = await loadLdk();
    // The bindings free what earlier networks left only while the event loop turns.
    await setImmediate();
    const names = new Set([...nodes, ...channels.flatMap(({ from, to }) => [from, to])]);
    const network = new LdkNetwork(new World(runtime, [...names], graphHasCapacities));
    const { world } = network;
    try {
      for (const channel of channels) openChannel(world, channel);
      world.mine(BLOCKS_TO_ANNOUNCE);
      forgetOldTerms(world, world.nodes);
    } catch (error) {
      network.close();
      throw error;
    }
    return network;
  }

  /** The nodes as LDK's own objects, for serving them. */
  get world(): World {
    if (this.openWorld === undefined) throw new Error("The network is closed");
    return this.openWorld;
  }

  get blockHeight(): number {
    return this.world.chain.tip.height;
  }

  nodeId(name: string): string {
    return this.node(name).id;
  }

  /** The node's open channels, in the order of opening. */
  channels(name: string): NodeChannel[] {
    const node = this.node(name);
    const open = node.manager.list_channels().map(toNodeChannel);
    return [...node.everOpened.keys()].flatMap((id) => open.filter(({ channelId }) => channelId === id));
  }

  /** The public graph, which all nodes see alike. */
  graphChannels(): GraphChannel[] {
    const { gossip } = this.world;
    return gossip.channelIds().flatMap((id) => gossip.channel(id) ?? []);
  }

  /** The confirmed coins in the node's on-chain wallet. */
  onchainSat(name: string): bigint {
    return this.node(name).wallet.balance().confirmedSat;
  }

  /** Pays the node on chain. The next block confirms it. */
  depositOnchain(name: string, amountSat: bigint): void {
    const { chain } = this.world;
    chain.broadcast(chain.fund({ amountSat, scriptHex: this.node(name).wallet.scriptHex }).raw);
  }

  /** Returns the channel's id. Unless it is zero-conf, mine 6 blocks to use it and 7 to announce it. */
  openChannel(spec: ChannelSpec): string {
    const channelId = openChannel(this.world, spec);
    forgetOldTerms(this.world, [this.node(spec.from), this.node(spec.to)]);
    return channelId;
  }

  /** Changes the terms of `from` on its channels to `to`. They bind, and are announced, at once. */
  setTerms(from: string, to: string, terms: Terms): void {
    const node = this.node(from);
    for (const details of channelsBetween(node, this.node(to))) {
      applyTerms(this.world, node, channelIdOf(details), terms);
    }
    forgetOldTerms(this.world, [node]);
  }

  /** `payer` pays `wallet`, and `lsp` opens a private zero-conf channel to deliver it. */
  receiveJustInTime(spec: JustInTimeSpec): Payment {
    return receiveJustInTime(this.world, spec);
  }

  createInvoice(payee: string, options: InvoiceOptions = {}): string {
    const hints = options.hints?.map((names) => hintThrough(this.world, [...names, payee]));
    return createInvoice(this.node(payee), options, hints);
  }

  /** An offer for any amount. */
  createOffer(payee: string): string {
    return createOffer(this.node(payee));
  }

  /**
   * Pays an invoice, an offer or a node id (keysend) through LDK's router, which learns from each
   * payment. A destination or amount that cannot be tried at all throws a `SendableError`.
   */
  pay(payer: string, destination: string, options: PayOptions = {}): Payment {
    return pay(this.world, this.node(payer), destination, options);
  }

  /** Pays over exactly these routes, once. Without an invoice, their last node issues one. */
  payRoutes(payer: string, routes: readonly Route[], invoice?: string): Payment {
    return payRoutes(this.world, this.node(payer), routes, invoice);
  }

  /** From now on the node neither claims nor fails what it is paid. Such payments stay "pending". */
  holdPayments(payee: string): void {
    this.node(payee).held ??= [];
  }

  /** Claims or fails the held payments, and stops holding. */
  releasePayments(payee: string, outcome: "claim" | "fail" = "claim"): void {
    const node = this.node(payee);
    for (const payment of node.held ?? []) {
      if (outcome === "claim") claim(node, payment);
      else node.manager.fail_htlc_backwards(payment.payment_hash);
    }
    node.held = undefined;
    this.world.settle();
  }

  /** From now on the node's monitor writes stay in progress, which stalls the channels that they touch. */
  stallPersistence(name: string): void {
    this.node(name).isPersistenceStalled = true;
  }

  resumePersistence(name: string): void {
    this.node(name).finishPersisting();
    this.world.settle();
  }

  isConnected(a: string, b: string): boolean {
    return this.world.isConnected(this.node(a), this.node(b));
  }

  disconnect(a: string, b: string): void {
    this.world.disconnect(this.node(a), this.node(b));
    this.world.settle();
  }

  connect(a: string, b: string): void {
    this.world.connect(this.node(a), this.node(b));
    this.world.settle();
  }

  /**
   * `closer` broadcasts its commitment of each channel with `peer`. The next block confirms it, and
   * the closer's output matures with the 144th (the peer's with the 6th). The block after that
   * sends the sweep, and one more confirms it.
   */
  forceClose(closer: string, peer: string): void {
    const node = this.node(closer);
    for (const details of channelsBetween(node, this.node(peer))) forceClose(this.world, node, details);
  }

  /** Unconfirms the funding of the first channel between the two, on which LDK force-closes it. */
  reorgFunding(a: string, b: string): void {
    reorgFunding(this.world, channelsBetween(this.node(a), this.node(b))[0]);
  }

  /** Each block confirms whatever has been broadcast and is valid. */
  mine(count = 1): void {
    this.world.mine(count);
  }

  close(): void {
    this.openWorld?.gossip.close();
    this.openWorld = undefined;
  }

  private node(name: string): LdkNode {
    return this.world.node(name);
  }
}
