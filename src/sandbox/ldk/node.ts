import { createHash } from "node:crypto";
import * as ldk from "lightningdevkit";
import { max, satToMsat } from "../../core/money.js";
import type { NodeChannel, NodeEvent, Payment } from "../types.js";
import { type Block, type Chain, FIRST_POSITION, makeBlock } from "./chain.js";
import { checkedRouter } from "./checked-router.js";
import { userConfig } from "./config.js";
import { ANCHORS_SAT } from "./feerates.js";
import type { Gossip } from "./gossip.js";
import { OnchainWallet } from "./onchain-wallet.js";
import { fromHex, nowSeconds, present, REGTEST, type Runtime, some, toHex, u64, unwrap } from "./runtime.js";

/** One LDK node, assembled from its parts. Its keys follow from its name. */
export class LdkNode {
  readonly name: string;
  readonly key: Uint8Array;
  readonly id: string;
  readonly keys: ldk.KeysManager;
  readonly manager: ldk.ChannelManager;
  readonly monitors: ldk.ChainMonitor;
  readonly messenger: ldk.OnionMessenger;
  readonly scorer: ldk.ProbabilisticScorer;
  readonly wallet: OnchainWallet;

  /** Every channel that it ever had, as it was on opening, by channel id. */
  readonly everOpened = new Map<string, ldk.ChannelDetails>();
  /** The payments that it has made, by payment id. */
  readonly payments = new Map<string, Payment>();
  /** Events that wait for an operation to act on them. */
  readonly intercepted: ldk.Event_HTLCIntercepted[] = [];
  readonly offerInvoices: ldk.Bolt12Invoice[] = [];
  /** While this is set, payments that reach the node are collected here instead of claimed. */
  held: ldk.Event_PaymentClaimable[] | undefined;
  /** While this is set, writes of its channel monitors do not finish. */
  isPersistenceStalled = false;
  readonly listeners = new Set<(event: NodeEvent) => void>();

  private readonly chain: Chain;
  private readonly events: ldk.Event[] = [];
  // An exception inside a callback is fatal to the bindings, so events are handled outside it.
  private readonly eventCollector = ldk.EventHandler.new_impl({
    handle_event: (event: ldk.Event): ldk.Result_NoneReplayEventZ => {
      this.events.push(event);
      return ldk.Result_NoneReplayEventZ.constructor_ok();
    },
  });

  constructor(name: string, { logger, feeEstimator }: Runtime, chain: Chain, { graph }: Gossip) {
    this.name = name;
    this.chain = chain;
    const seed = createHash("sha256").update(`sendable sandbox: ${name}`).digest();
    // The time makes channel and payment keys differ between runs; the node's key ignores it.
    const startNanos = Number(process.hrtime.bigint() % 1_000_000_000n);
    this.keys = ldk.KeysManager.constructor_new(seed, BigInt(nowSeconds()), startNanos);
    this.wallet = new OnchainWallet(this.keys, chain);

    const broadcaster = ldk.BroadcasterInterface.new_impl({
      broadcast_transactions: (transactions: Uint8Array[]): void => {
        for (const raw of transactions) chain.broadcast(raw);
      },
    });
    const persist = (): ldk.ChannelMonitorUpdateStatus =>
      this.isPersistenceStalled
        ? ldk.ChannelMonitorUpdateStatus.LDKChannelMonitorUpdateStatus_InProgress
        : ldk.ChannelMonitorUpdateStatus.LDKChannelMonitorUpdateStatus_Completed;
    const persister = ldk.Persist.new_impl({
      persist_new_channel: persist,
      update_persisted_channel: persist,
      archive_persisted_channel: (): void => {},
    });
    const noFilter = ldk.Option_FilterZ.constructor_none();
    this.monitors = ldk.ChainMonitor.constructor_new(noFilter, broadcaster, logger, feeEstimator, persister);

    const entropy = this.keys.as_EntropySource();
    const decay = ldk.ProbabilisticScoringDecayParameters.constructor_default();
    this.scorer = ldk.ProbabilisticScorer.constructor_new(decay, graph, logger);
    const router = ldk.DefaultRouter.constructor_new(
      graph,
      logger,
      entropy,
      ldk.MultiThreadedLockableScore.constructor_new(this.scorer.as_Score()).as_LockableScore(),
      ldk.ProbabilisticScoringFeeParameters.constructor_default(),
    );
    const messageRouter = ldk.DefaultMessageRouter.constructor_new(graph, entropy);
    const tip = ldk.BestBlock.constructor_new(fromHex(chain.tip.hash), chain.tip.height);
    this.manager = ldk.ChannelManager.constructor_new(
      feeEstimator,
      this.monitors.as_Watch(),
      broadcaster,
      checkedRouter(router.as_Router()),
      messageRouter.as_MessageRouter(),
      logger,
      entropy,
      this.keys.as_NodeSigner(),
      this.keys.as_SignerProvider(),
      userConfig({ announce: false, anchors: true }),
      ldk.ChainParameters.constructor_new(REGTEST, tip),
      nowSeconds(),
    );
    const ignorer = ldk.IgnoringMessageHandler.constructor_new();
    this.messenger = ldk.OnionMessenger.constructor_new(
      entropy,
      this.keys.as_NodeSigner(),
      logger,
      this.manager.as_NodeIdLookUp(),
      messageRouter.as_MessageRouter(),
      this.manager.as_OffersMessageHandler(),
      ignorer.as_AsyncPaymentsMessageHandler(),
      ignorer.as_DNSResolverMessageHandler(),
      ignorer.as_CustomOnionMessageHandler(),
    );
    this.key = this.manager.get_our_node_id();
    this.id = toHex(this.key);
  }

  takeEvents(): ldk.Event[] {
    for (const source of [this.manager, this.monitors, this.messenger]) {
      source.as_EventsProvider().process_pending_events(this.eventCollector);
    }
    return this.events.splice(0);
  }

  connectBlock({ header, height, transactions }: Block): void {
    for (const listener of [this.monitors.as_Confirm(), this.manager.as_Confirm()]) {
      const indexed = transactions.map(({ raw }, index) =>
        ldk.TwoTuple_usizeTransactionZ.constructor_new(FIRST_POSITION + index, raw),
      );
      if (indexed.length > 0) listener.transactions_confirmed(header, indexed, height);
      listener.best_block_updated(header, height);
    }
  }

  /** Shows the node a header of this moment. It dates its invoices by the latest that it has seen. */
  setClock(): void {
    const { hash, height } = this.chain.tip;
    this.manager.as_Confirm().best_block_updated(makeBlock(hash, height, []).header, height);
  }

  finishPersisting(): void {
    this.isPersistenceStalled = false;
    for (const pending of this.monitors.list_pending_monitor_updates()) {
      for (const updateId of pending.get_b()) {
        unwrap(this.monitors.channel_monitor_updated(pending.get_a(), updateId), "finish a monitor update");
      }
    }
  }

  /** What a close would return, or has yet to return, from one of `everOpened`. */
  claimableBalances(channelId: string): ldk.Balance[] {
    const others = [...this.everOpened].filter(([id]) => id !== channelId).map(([, details]) => details);
    return this.monitors.get_claimable_balances(others);
  }

  /** Throws if the channel is not open. */
  channel(channelId: string): ldk.ChannelDetails {
    const details = this.manager.list_channels().find((each) => channelIdOf(each) === channelId);
    if (details === undefined) throw new Error(`${this.name} has no open channel ${channelId}`);
    return details;
  }
}

export function channelIdOf(details: ldk.ChannelDetails): string {
  return toHex(details.get_channel_id().get_a());
}

export function toNodeChannel(details: ldk.ChannelDetails): NodeChannel {
  // This release leaves the anchors in the funder's capacity, and ldk-server's takes them off.
  const hasAnchors = present(details.get_channel_type())?.requires_anchors_zero_fee_htlc_tx();
  const isFunder = Boolean(details.get_is_outbound());
  const lessAnchors = (capacityMsat: bigint, paysThem: boolean): bigint =>
    hasAnchors && paysThem ? max(capacityMsat - satToMsat(ANCHORS_SAT), 0n) : capacityMsat;
  return {
    channelId: channelIdOf(details),
    peerNodeId: toHex(details.get_counterparty().get_node_id()),
    isUsable: Boolean(details.get_is_usable()),
    outboundCapacityMsat: lessAnchors(details.get_outbound_capacity_msat(), isFunder),
    nextOutboundHtlcLimitMsat: details.get_next_outbound_htlc_limit_msat(),
    nextOutboundHtlcMinimumMsat: u64(details.get_next_outbound_htlc_minimum_msat()),
    shortChannelId: some<bigint>(details.get_short_channel_id()),
    capacitySat: details.get_channel_value_satoshis(),
    inboundCapacityMsat: lessAnchors(details.get_inbound_capacity_msat(), !isFunder),
    reserveSat: some<bigint>(details.get_unspendable_punishment_reserve()) ?? 0n,
    forceCloseDelayBlocks: some<number>(details.get_force_close_spend_delay()) ?? 0,
  };
}
