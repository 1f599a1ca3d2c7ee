/** ldk-server's balances, checked and put in our own types. */
import type { ChainClaim, Holdings, Sweep } from "../../core/funds/holdings.js";
import {
  BalanceSource,
  type GetBalancesResponse,
  type LightningBalance,
  type PendingSweepBalance,
} from "../../gen/ldkserver/v1/balances_pb.js";
import type { Skip } from "./api.js";
import { badResponse } from "./failures.js";
import { readItem } from "./items.js";
import { checkedChannelId, checkedMsat, checkedSatToMsat } from "./values.js";

const SWEEP_STAGES = {
  pendingBroadcast: "waiting",
  broadcastAwaitingConfirmation: "broadcast",
  awaitingThresholdConfirmations: "confirmed",
} as const;

export function toHoldings(message: GetBalancesResponse, skip: Skip): Holdings {
  if (message.spendableOnchainBalanceSats > message.totalOnchainBalanceSats) {
    throw badResponse("more is spendable on chain than the wallet holds");
  }
  return {
    onchainTotalMsat: checkedSatToMsat(message.totalOnchainBalanceSats),
    onchainSpendableMsat: checkedSatToMsat(message.spendableOnchainBalanceSats),
    anchorReserveMsat: checkedSatToMsat(message.totalAnchorChannelsReserveSats),
    claims: message.lightningBalances.flatMap(
      (balance) => readItem({ item: "claim" }, skip, () => toClaim(balance)) ?? [],
    ),
    sweeps: message.pendingBalancesFromChannelClosures.flatMap(
      (sweep) => readItem({ item: "sweep" }, skip, () => toSweep(sweep)) ?? [],
    ),
  };
}

function toClaim({ balanceType: balance }: LightningBalance): ChainClaim | undefined {
  if (balance.case === undefined) throw badResponse("it holds a balance of an unknown kind");
  const channelId = checkedChannelId(balance.value.channelId);
  const amountMsat = checkedSatToMsat(balance.value.amountSatoshis);
  switch (balance.case) {
    case "claimableOnChannelClose": {
      const { value } = balance;
      return {
        type: "onClose",
        channelId,
        amountMsat,
        feeMsat: checkedSatToMsat(value.transactionFeeSatoshis),
        roundedPaymentsMsat: checkedMsat(value.outboundPaymentHtlcRoundedMsat),
        roundedForwardsMsat: checkedMsat(value.outboundForwardedHtlcRoundedMsat),
        roundedIncomingMsat: checkedMsat(value.inboundClaimingHtlcRoundedMsat + value.inboundHtlcRoundedMsat),
      };
    }
    case "claimableAwaitingConfirmations": {
      const isMutualClose = balance.value.source === BalanceSource.COOP_CLOSE;
      return {
        type: "maturing",
        channelId,
        amountMsat,
        height: balance.value.confirmationHeight,
        isMutualClose,
      };
    }
    case "maybeTimeoutClaimableHtlc": {
      const { claimableHeight: height, outboundPayment: isOwnPayment } = balance.value;
      return { type: "outgoingHtlc", channelId, amountMsat, height, isOwnPayment };
    }
    case "contentiousClaimable":
      return { type: "contested", channelId, amountMsat };
    case "counterpartyRevokedOutputClaimable":
      return { type: "penalty", channelId, amountMsat };
    case "maybePreimageClaimableHtlc":
      // Without the preimage it is still the sender's money.
      return undefined;
  }
}

function toSweep({ balanceType: sweep }: PendingSweepBalance): Sweep {
  if (sweep.case === undefined) throw badResponse("it holds a sweep of an unknown kind");
  const { channelId, amountSatoshis } = sweep.value;
  return {
    channelId: channelId === undefined ? undefined : checkedChannelId(channelId),
    amountMsat: checkedSatToMsat(amountSatoshis),
    stage: SWEEP_STAGES[sweep.case],
  };
}
