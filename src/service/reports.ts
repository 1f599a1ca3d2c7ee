import type { Estimate } from "../core/answer.js";
import type { PayTo } from "../core/destination.js";
import type { Funds } from "../core/funds/funds.js";
import type { Network } from "../core/network.js";

/** An estimate with what it rests on. */
export interface EstimateReport {
  readonly estimate: Estimate;
  readonly observedAt: Date;
  readonly payTo?: PayTo;
  readonly payeeNodeId?: string;
  readonly destinationExpiresAt?: Date;
  readonly graphSyncedAt?: Date;
  /** Why the fee buffer stood in for the destination. */
  readonly fallbackReason?: string;
}

export interface BalanceReport {
  readonly balanceSat: bigint;
  readonly unavailableSat: bigint;
  readonly onchainBalanceSat: bigint;
  /** Absent when no channel counts. */
  readonly withdrawable?: EstimateReport;
  readonly funds: Funds;
  readonly network: Network;
  readonly blockHeight: number;
  readonly observedAt: Date;
}
