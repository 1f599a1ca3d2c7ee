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
 * share a hop with a proportional fee, which later ones do.
 * A node forwards over any channel to the next node that has the money, so an empty channel
 * fails a payment only if there is no full one beside it.
 */
import { setImmediate } from "node:timers/promises";
import {
  BLOCKS_TO_ANNOUNCE,
  channelsBetween,
  forceClose,
  forgetOldTerms,
  openChannel,
} from "./ldk/channels.js";
import { createInvoice, createOffer } from "./ldk/invoices.js";
import { type JustInTimeSpec, receiveJustInTime } from "./ldk/just-in-time.js";
import { setSpendable, spendableMsat } from "./ldk/liquidity.js";
import { type LdkNode, toNodeChannel } from "./ldk/node.js";
import { pay } from "./ldk/payments.js";
import { loadLdk } from "./ldk/runtime.js";
import { World } from "./ldk/world.js";
import type { InvoiceOptions, NetworkSpec, NodeChannel, Payment, PayOptions } from "./types.js";

export type * from "./types.js";

export class LdkNetwork {
  private openWorld: World | undefined;

  constructor(world: World) {
    this.openWorld = world;
  }

  /** Starts the nodes, opens the channels, and mines until the public ones are announced. */
  static async create<Network extends LdkNetwork>(
    this: new (
      world: World,
    ) => Network,
    { nodes = [], channels = [], graphHasCapacities = true }: NetworkSpec,
  ): Promise<Network> {
    const runtime = await loadLdk();
    // The bindings free what earlier networks left only while the event loop turns.
    await setImmediate();
    const names = new Set([...nodes, ...channels.flatMap(({ from, to }) => [from, to])]);
    const network = new this(new World(runtime, [...names], graphHasCapacities));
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

  /** `payer` pays `wallet`, and `lsp` opens a private zero-conf channel to deliver it. */
  receiveJustInTime(spec: JustInTimeSpec): Payment {
    return receiveJustInTime(this.world, spec);
  }

  createInvoice(payee: string, options: InvoiceOptions = {}): string {
    return createInvoice(this.node(payee), options);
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

  /** What `from` can send over its first channel with `to`. */
  spendableMsat(from: string, to: string): bigint {
    return spendableMsat(this.node(from), this.node(to));
  }

  /** Moves money within the only channel of the two, until `from` can send this much, or all there is. */
  setSpendable(from: string, to: string, amountMsat: bigint): void {
    setSpendable(this.world, this.node(from), this.node(to), amountMsat);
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

  /** Each block confirms whatever has been broadcast and is valid. */
  mine(count = 1): void {
    this.world.mine(count);
  }

  close(): void {
    this.openWorld?.gossip.close();
    this.openWorld = undefined;
  }

  protected node(name: string): LdkNode {
    return this.world.node(name);
  }
}
