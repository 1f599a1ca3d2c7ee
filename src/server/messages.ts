import { create } from "@bufbuild/protobuf";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { msatToSatFloor } from "../core/money.js";
import type { Network as NetworkName } from "../core/network.js";
import { type GetBalanceResponse, GetBalanceResponseSchema, Network } from "../gen/sendable/v1/balance_pb.js";
import {
  DestinationKind,
  type Estimate,
  EstimateSchema,
  Limit,
  Method,
} from "../gen/sendable/v1/estimate_pb.js";
import type { BalanceReport, EstimateReport } from "../service/reports.js";
import { toFundsMessage } from "./funds-message.js";

export function toEstimateMessage(report: EstimateReport): Estimate {
  const { estimate, payTo, destinationExpiresAt, graphSyncedAt } = report;
  return create(EstimateSchema, {
    ...estimate,
    amountSat: msatToSatFloor(estimate.amountMsat),
    method: Method[estimate.method],
    limitedBy: Limit[estimate.limitedBy],
    routes: estimate.routes.map((route) => ({ ...route, hops: [...route.hops] })),
    payTo: payTo && { text: payTo.text, kind: DestinationKind[payTo.kind] },
    fallbackReason: report.fallbackReason,
    payeeNodeId: report.payeeNodeId,
    destinationExpiresAt: destinationExpiresAt && timestampFromDate(clampToTimestamp(destinationExpiresAt)),
    observedAt: timestampFromDate(report.observedAt),
    graphSyncedAt: graphSyncedAt && timestampFromDate(graphSyncedAt),
  });
}

export function toBalanceMessage(report: BalanceReport, sandbox: boolean): GetBalanceResponse {
  const estimate = report.withdrawable && toEstimateMessage(report.withdrawable);
  return create(GetBalanceResponseSchema, {
    balanceSat: report.balanceSat,
    unavailableSat: report.unavailableSat,
    onchainBalanceSat: report.onchainBalanceSat,
    maxWithdrawableSat: estimate?.amountSat,
    estimate,
    funds: toFundsMessage(report.funds, report.blockHeight),
    network: Network[report.network.toUpperCase() as Uppercase<NetworkName>],
    observedAt: timestampFromDate(report.observedAt),
    sandbox,
  });
}

const LAST_TIMESTAMP = new Date("9999-12-31T23:59:59Z");

/** An invoice may name an expiry that no Timestamp can hold, and clients refuse to print such a one. */
function clampToTimestamp(date: Date): Date {
  return date <= LAST_TIMESTAMP ? date : LAST_TIMESTAMP;
}
