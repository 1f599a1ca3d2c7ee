import { create } from "@bufbuild/protobuf";
import { ChannelSchema, CommitmentType } from "../../../src/gen/lnrpc/channels_pb.js";

export const keyOf = (byte: string) => `02${byte.repeat(32)}`;
export const [US, PEER] = [keyOf("11"), keyOf("22")];
export const pointOf = (index: number) => `${"00".repeat(31)}ff:${index}`;

const CONSTRAINTS = {
  chanReserveSat: 10_000n,
  dustLimitSat: 354n,
  maxPendingAmtMsat: 990_000_000n,
  minHtlcMsat: 1n,
  maxAcceptedHtlcs: 483,
};

/** A channel of 1,000,000 sat as LND lists it. A negative pending amount is an incoming HTLC. */
export function listedChannel({ pendingSat = [], limits = {}, ...fields } = {}) {
  return create(ChannelSchema, {
    active: true,
    remotePubkey: PEER,
    channelPoint: pointOf(0),
    // An alias, which is beyond a signed 64-bit number.
    chanId: 2n ** 63n + 5n,
    localBalance: 997_935n,
    feePerKw: 1250n,
    initiator: true,
    commitmentType: CommitmentType.ANCHORS,
    pendingHtlcs: pendingSat.map((sat) => ({
      incoming: sat < 0,
      amount: BigInt(Math.abs(sat)),
      expirationHeight: 700,
    })),
    localConstraints: { ...CONSTRAINTS, ...limits },
    remoteConstraints: CONSTRAINTS,
    ...fields,
  });
}
