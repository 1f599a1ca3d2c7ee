/** What a channel's commitment transaction costs, and so what LND lets the next HTLC be. */
import { max, min, satToMsat, sum } from "../../core/money.js";
import { type Channel, type ChannelConstraints, CommitmentType } from "../../gen/lnrpc/channels_pb.js";
import { badResponse } from "./failures.js";
import { msatOf } from "./values.js";

/** Weights of BOLT 3. */
const HTLC_WEIGHT = 172n;
const HTLC_TIMEOUT_WEIGHT = 663n;
const HTLC_SUCCESS_WEIGHT = 703n;
export const ANCHOR_MSAT = 330_000n;
/** LND lists an HTLC in whole sats, rounded down. */
const HIDDEN_MSAT = 999n;

export interface NextHtlc {
  /** The fee of our commitment as it stands, whoever pays it. */
  readonly commitmentFeeMsat: bigint;
  readonly reserveMsat: bigint;
  /** The peer's balance less its reserve. Where it funded, the fee is off already. */
  readonly peerSpareMsat: bigint;
  /** The limit if only the balances bound it. */
  readonly balanceLimitMsat: bigint;
  /** The limit under the channel's own rules, before our forwarding policy's. */
  readonly limitMsat: bigint;
  readonly minimumMsat: bigint;
  readonly freeSlots: number;
}

export function hasAnchors(type: CommitmentType): boolean {
  return type !== CommitmentType.LEGACY && type !== CommitmentType.STATIC_REMOTE_KEY;
}

/** A type that we do not know gets the heaviest, which errs towards sending less. */
function baseWeight(type: CommitmentType): bigint {
  if (!hasAnchors(type)) return 724n;
  const { SIMPLE_TAPROOT, SIMPLE_TAPROOT_OVERLAY, TAPROOT } = CommitmentType;
  return [SIMPLE_TAPROOT, SIMPLE_TAPROOT_OVERLAY, TAPROOT].includes(type) ? 968n : 1124n;
}

/** Follows `availableBalance` and `validateCommitmentSanity` in LND's lnwallet/channel.go. */
export function nextHtlc(channel: Channel): NextHtlc {
  const { localConstraints: ours, remoteConstraints: theirs, feePerKw, pendingHtlcs } = channel;
  if (!ours || !theirs) throw badResponse("a channel lacks its constraints");
  if (feePerKw < 0n) throw badResponse(`a channel has a fee rate of ${feePerKw}`);
  const feeMsat = (weight: bigint, times = 1n): bigint => satToMsat((times * feePerKw * weight) / 1000n);

  // Each side has a commitment, with its own dust limit, and an HTLC has to fit both.
  const leastOutputMsat = (holder: ChannelConstraints, isOffered: boolean): bigint => {
    const secondStage = isOffered ? HTLC_TIMEOUT_WEIGHT : HTLC_SUCCESS_WEIGHT;
    return msatOf(holder.dustLimitSat) + (hasAnchors(channel.commitmentType) ? 0n : feeMsat(secondStage));
  };
  const weightOf = (holder: ChannelConstraints): bigint =>
    baseWeight(channel.commitmentType) +
    sum(pendingHtlcs, ({ amount, incoming }) =>
      msatOf(amount) >= leastOutputMsat(holder, incoming === (holder === theirs)) ? HTLC_WEIGHT : 0n,
    );
  const weight = max(weightOf(ours), weightOf(theirs));
  const commitmentFeeMsat = feeMsat(weightOf(ours));

  const reserveMsat = msatOf(ours.chanReserveSat);
  const peerSpareMsat = max(msatOf(channel.remoteBalance) - msatOf(theirs.chanReserveSat), 0n);
  let balanceLimitMsat = msatOf(channel.localBalance) - reserveMsat;
  if (channel.initiator) {
    // A funder keeps enough for this HTLC and one more, at twice the fee rate.
    balanceLimitMsat += commitmentFeeMsat - feeMsat(weight + 2n * HTLC_WEIGHT, 2n);
  } else if (peerSpareMsat < feeMsat(weight + HTLC_WEIGHT) - commitmentFeeMsat) {
    const dustMsat = min(leastOutputMsat(ours, true), leastOutputMsat(theirs, false)) - 1n;
    balanceLimitMsat = min(balanceLimitMsat, dustMsat);
  }
  balanceLimitMsat = max(balanceLimitMsat, 0n);

  const outgoing = pendingHtlcs.filter((htlc) => !htlc.incoming);
  const inFlightMsat = sum(outgoing, (htlc) => msatOf(htlc.amount) + HIDDEN_MSAT);
  const freeSlots = Math.max(ours.maxAcceptedHtlcs - outgoing.length, 0);
  const roomMsat = freeSlots === 0 ? 0n : max(ours.maxPendingAmtMsat - inFlightMsat, 0n);
  return {
    commitmentFeeMsat,
    reserveMsat,
    peerSpareMsat,
    balanceLimitMsat,
    limitMsat: min(balanceLimitMsat, roomMsat),
    minimumMsat: max(ours.minHtlcMsat, 1n),
    freeSlots,
  };
}
