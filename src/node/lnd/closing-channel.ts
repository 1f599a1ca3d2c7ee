import type { ChainClaim, Sweep } from "../../core/funds/holdings.js";
import { max, sum } from "../../core/money.js";
import {
  AnchorState,
  CommitmentType,
  type ForceClosedChannel,
  Initiator,
  type WaitingCloseChannel,
} from "../../gen/lnrpc/channels_pb.js";
import { ANCHOR_MSAT, hasAnchors } from "./commitment.js";
import { badResponse } from "./failures.js";
import { ourSide } from "./open-channel.js";
import { channelIdOf, msatOf } from "./values.js";

/** What is still to come of a channel that has left the list. */
export interface ClosingChannel {
  readonly channelId: string;
  readonly claims: readonly ChainClaim[];
  readonly sweeps: readonly Sweep[];
  /** It holds HTLCs, and LND does not say whose. */
  readonly incomplete?: boolean;
}

/** Each side's balance is rounded down to a sat. */
const ROUNDING_MSAT = 2000n;

export function toWaitingClose({ channel, commitments, closingTxid }: WaitingCloseChannel): ClosingChannel {
  if (!channel) throw badResponse("a closing channel is empty");
  const channelId = channelIdOf(channel.channelPoint);
  const flags = channel.chanStatusFlags.split("|");
  // LND's wallet lists the coins of a mutual close from the moment that it is broadcast.
  const isMutual =
    flags.includes("ChanStatusCoopBroadcasted") && !flags.includes("ChanStatusCommitBroadcasted");
  if (isMutual && closingTxid !== "") return { channelId, claims: [], sweeps: [] };

  const balanceMsat = msatOf(channel.localBalance);
  const anchorsMsat = hasAnchors(channel.commitmentType) ? 2n * ANCHOR_MSAT : 0n;
  const costMsat = msatOf(commitments?.localCommitFeeSat ?? 0n) + anchorsMsat;
  const htlcsMsat = msatOf(channel.capacity) - balanceMsat - msatOf(channel.remoteBalance) - costMsat;
  return {
    channelId,
    claims: [ourSide(channelId, balanceMsat, channel.initiator === Initiator.LOCAL ? costMsat : 0n)],
    sweeps: [],
    incomplete: htlcsMsat > ROUNDING_MSAT,
  };
}

export function toForceClosed(closed: ForceClosedChannel, blockHeight: number): ClosingChannel {
  const { channel, pendingHtlcs } = closed;
  if (!channel) throw badResponse("a closed channel is empty");
  const channelId = channelIdOf(channel.channelPoint);
  const claims: ChainClaim[] = [];
  const sweeps: Sweep[] = [];
  const addOurs = (amountMsat: bigint, height: number): void => {
    // LND broadcasts a sweep as soon as the next block could hold it.
    if (height <= blockHeight + 1) sweeps.push({ channelId, amountMsat, stage: "due" });
    else claims.push({ type: "maturing", channelId, amountMsat, height, isMutualClose: false });
  };

  for (const { amount, stage, incoming, maturityHeight: height } of pendingHtlcs) {
    const amountMsat = msatOf(amount);
    if (stage === 2) addOurs(amountMsat, height);
    else if (incoming) claims.push({ type: "contested", channelId, amountMsat });
    else claims.push({ type: "outgoingHtlc", channelId, amountMsat, height, isOwnPayment: true });
  }
  // LIMBO is also what a channel without anchors shows.
  const type = channel.commitmentType;
  const mayHaveAnchor = type !== CommitmentType.UNKNOWN_COMMITMENT_TYPE && hasAnchors(type);
  const restMsat = max(msatOf(closed.limboBalance) - sum(pendingHtlcs, (htlc) => msatOf(htlc.amount)), 0n);
  const anchorMsat =
    mayHaveAnchor && closed.anchor === AnchorState.LIMBO && restMsat >= ANCHOR_MSAT ? ANCHOR_MSAT : 0n;
  addOurs(restMsat - anchorMsat, closed.maturityHeight);
  return { channelId, claims: [...claims, ourSide(channelId, 0n, anchorMsat)], sweeps };
}
