/** GetBalances, put together as ldk-node's `list_balances` does. */
import type { MessageInitShape } from "@bufbuild/protobuf";
import * as ldk from "lightningdevkit";
import { max, min } from "../../core/money.js";
import type {
  GetBalancesResponseSchema,
  LightningBalanceSchema,
  PendingSweepBalanceSchema,
} from "../../gen/ldkserver/v1/balances_pb.js";
import type { LdkNode } from "../ldk/node.js";
import type { Sweep } from "../ldk/onchain-wallet.js";
import { present } from "../ldk/runtime.js";

/** What ldk-node keeps on chain for each channel with anchors, to pay for its close. */
const ANCHOR_RESERVE_SAT = 25_000n;

type BalanceType = MessageInitShape<typeof LightningBalanceSchema>["balanceType"];
type SweepType = MessageInitShape<typeof PendingSweepBalanceSchema>["balanceType"];

export function balancesResponse(node: LdkNode): MessageInitShape<typeof GetBalancesResponseSchema> {
  const { confirmedSat, unconfirmedSat } = node.wallet.balance();
  const anchorChannels = node.manager
    .list_channels()
    .filter((details) => present(details.get_channel_type())?.requires_anchors_zero_fee_htlc_tx());
  const reserveSat = BigInt(anchorChannels.length) * ANCHOR_RESERVE_SAT;
  return {
    totalOnchainBalanceSats: confirmedSat + unconfirmedSat,
    spendableOnchainBalanceSats: max(confirmedSat - reserveSat, 0n),
    totalAnchorChannelsReserveSats: min(reserveSat, confirmedSat + unconfirmedSat),
    lightningBalances: [...node.everOpened.keys()].flatMap((channelId) =>
      node
        .claimableBalances(channelId)
        .map((balance) => ({ balanceType: toBalanceType(channelId, balance) })),
    ),
    pendingBalancesFromChannelClosures: node.wallet
      .sweeps()
      .map((sweep) => ({ balanceType: toSweepType(sweep) })),
  };
}

function toBalanceType(channelId: string, balance: ldk.Balance): BalanceType {
  // Every kind of balance has this field, which the bindings' base class does not declare.
  const amountSatoshis = (balance as ldk.Balance_ContentiousClaimable).amount_satoshis;
  const claim = { channelId, amountSatoshis };
  if (balance instanceof ldk.Balance_ClaimableOnChannelClose) {
    const value = {
      ...claim,
      transactionFeeSatoshis: balance.transaction_fee_satoshis,
      outboundPaymentHtlcRoundedMsat: balance.outbound_payment_htlc_rounded_msat,
      outboundForwardedHtlcRoundedMsat: balance.outbound_forwarded_htlc_rounded_msat,
      inboundClaimingHtlcRoundedMsat: balance.inbound_claiming_htlc_rounded_msat,
      inboundHtlcRoundedMsat: balance.inbound_htlc_rounded_msat,
    };
    return { case: "claimableOnChannelClose", value };
  }
  if (balance instanceof ldk.Balance_ClaimableAwaitingConfirmations) {
    // LDK and ldk-server number the sources alike.
    const source: number = balance.source;
    const value = { ...claim, confirmationHeight: balance.confirmation_height, source };
    return { case: "claimableAwaitingConfirmations", value };
  }
  if (balance instanceof ldk.Balance_MaybeTimeoutClaimableHTLC) {
    const outboundPayment = Boolean(balance.outbound_payment);
    const value = { ...claim, claimableHeight: balance.claimable_height, outboundPayment };
    return { case: "maybeTimeoutClaimableHtlc", value };
  }
  if (balance instanceof ldk.Balance_ContentiousClaimable)
    return { case: "contentiousClaimable", value: claim };
  if (balance instanceof ldk.Balance_MaybePreimageClaimableHTLC) {
    return { case: "maybePreimageClaimableHtlc", value: claim };
  }
  return { case: "counterpartyRevokedOutputClaimable", value: claim };
}

function toSweepType({ channelId, amountSat, broadcast, confirmedIn }: Sweep): SweepType {
  const value = { channelId, amountSatoshis: amountSat };
  if (confirmedIn) return { case: "awaitingThresholdConfirmations", value };
  return broadcast ? { case: "broadcastAwaitingConfirmation", value } : { case: "pendingBroadcast", value };
}
