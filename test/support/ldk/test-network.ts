import type { GraphChannel } from "../../../src/core/graph/gossip.js";
import {
  applyTerms,
  channelsBetween,
  forgetOldTerms,
  openChannel,
} from "../../../src/sandbox/ldk/channels.js";
import { claim } from "../../../src/sandbox/ldk/events.js";
import { editInvoice } from "../../../src/sandbox/ldk/invoice-editor.js";
import { channelIdOf } from "../../../src/sandbox/ldk/node.js";
import { fromHex, some, toHex, u64 } from "../../../src/sandbox/ldk/runtime.js";
import {
  type ChannelSpec,
  type InvoiceOptions,
  LdkNetwork,
  type Terms,
} from "../../../src/sandbox/network.js";
import { payRoutes } from "./given-routes.js";

interface EditedInvoiceOptions extends InvoiceOptions {
  /** False: the invoice does not allow several parts. */
  readonly multiPart?: boolean;
  /**
   * Replaces the hints that LDK chooses. Each is the nodes before the payee, in order:
   * `[["a", "b"]]` is one hint for a → b → payee.
   */
  readonly hints?: readonly (readonly string[])[];
}

/** The sandbox's network, with what only tests do to it. */
export class TestLdkNetwork extends LdkNetwork {
  override createInvoice(payee: string, options: EditedInvoiceOptions = {}) {
    const invoice = super.createInvoice(payee, options);
    const singlePart = options.multiPart === false;
    const hints = options.hints?.map((names) => hintThrough(this.world, [...names, payee]));
    if (!singlePart && hints === undefined) return invoice;
    return editInvoice(invoice, { singlePart, hints }, this.world.node(payee).keys.get_node_secret_key());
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

  /** Pays over exactly these routes, once. Without an invoice, their last node issues one. */
  payRoutes(payer: string, routes, invoice?: string) {
    return payRoutes(this.world, this.world.node(payer), routes, invoice);
  }

  /** Unconfirms the funding of the first channel between the two, on which LDK force-closes it. */
  reorgFunding(a: string, b: string) {
    const { world } = this;
    const [details] = channelsBetween(world.node(a), world.node(b));
    const txid = toHex(details.get_funding_txo().get_txid());
    world.chain.unconfirm(txid);
    for (const node of world.nodes.filter(({ everOpened }) => everOpened.has(channelIdOf(details)))) {
      node.monitors.as_Confirm().transaction_unconfirmed(fromHex(txid));
      node.manager.as_Confirm().transaction_unconfirmed(fromHex(txid));
    }
    world.settle();
  }
}

/** The hint for a path of named nodes, over the first channel between each pair. */
function hintThrough(world, names: readonly string[]) {
  const nodes = names.map((name) => world.node(name));
  return nodes.slice(0, -1).map((node, index) => {
    const [details] = channelsBetween(node, nodes[index + 1]);
    const config = details.get_config();
    const scid = details.get_is_announced()
      ? details.get_short_channel_id()
      : details.get_outbound_scid_alias();
    return {
      nodeId: node.id,
      shortChannelId: u64(some<bigint>(scid) ?? 0n),
      baseFeeMsat: config.get_forwarding_fee_base_msat(),
      feePpm: config.get_forwarding_fee_proportional_millionths(),
      cltvDelta: config.get_cltv_expiry_delta(),
    };
  });
}
