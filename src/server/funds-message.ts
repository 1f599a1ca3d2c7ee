import { create } from "@bufbuild/protobuf";
import type { ClaimKind, Funds } from "../core/funds/funds.js";
import { type Funds as FundsMessage, FundsSchema, ClaimKind as Kind } from "../gen/sendable/v1/funds_pb.js";

const KINDS: Record<ClaimKind, Kind> = {
  channelReserve: Kind.CHANNEL_RESERVE,
  paymentInFlight: Kind.PAYMENT_IN_FLIGHT,
  forwardInFlight: Kind.FORWARD_IN_FLIGHT,
  uncommitted: Kind.UNCOMMITTED,
  closeUnconfirmed: Kind.CLOSE_UNCONFIRMED,
  closeMaturing: Kind.CLOSE_MATURING,
  contestedPayment: Kind.CONTESTED_PAYMENT,
  penalty: Kind.PENALTY,
  sweep: Kind.SWEEP,
  commitmentCost: Kind.COMMITMENT_COST,
  anchorReserve: Kind.ANCHOR_RESERVE,
  onchainUnconfirmed: Kind.ONCHAIN_UNCONFIRMED,
};

export function toFundsMessage(funds: Funds, blockHeight: number): FundsMessage {
  const claims = funds.claims.map((claim) => ({ ...claim, kind: KINDS[claim.kind] }));
  return create(FundsSchema, { ...funds, claims, blockHeight });
}
