/** The drain loop over the typed client. */
import type { Strategy } from "../gen/sendable/v1/balance_pb.js";
import { DestinationKind, type Estimate, Limit, type PayTo } from "../gen/sendable/v1/estimate_pb.js";
import { runDrain } from "./drain/loop.js";
import type { Answer, DrainPlan, DrainReport, Questions, Wallet } from "./drain/types.js";
import type { SendableClient } from "./sendable-client.js";

/** An estimate to pay as given. It is to an invoice, an offer or a node id: an LNURL's invoice has been fetched. */
export type Payout = Estimate & { readonly payTo: PayTo };

export interface DrainOptions extends DrainPlan<Payout> {
  /** These four go to each estimate as they are. */
  readonly strategy?: Strategy;
  readonly maxParts?: number;
  readonly maxCltvDelta?: number;
  readonly minSuccessProbability?: number;
}

export type DrainResult = DrainReport<Payout>;

/**
 * Withdraws all that can leave, one payment at a time, through the caller's own `pay`. It rejects
 * only for options that are not valid: every other end is a result that says what was sent.
 */
export function drain(
  client: Pick<SendableClient, "getBalance" | "estimateMaxSendable" | "quotePayout">,
  options: DrainOptions,
): Promise<DrainResult> {
  const { strategy, maxParts, maxCltvDelta, minSuccessProbability, signal } = options;
  const bounds = { strategy, maxParts, maxCltvDelta };
  const service: Questions<Payout> = {
    async balance(): Promise<Wallet> {
      const { balanceSat, unavailableSat, funds } = await client.getBalance({ signal });
      return {
        balanceSat,
        unavailableSat,
        inFlightSat: funds?.inFlightSat ?? 0n,
        isIncomplete: funds?.incomplete ?? true,
      };
    },
    estimate: async (question) =>
      toAnswer(
        await client.estimateMaxSendable({ ...question, ...bounds, minSuccessProbability }, { signal }),
      ),
    quote: async (question) => toAnswer(await client.quotePayout({ ...question, ...bounds }, { signal })),
  };
  return runDrain(service, options);
}

function toAnswer({ estimate }: { estimate: Estimate }): Answer<Payout> {
  const { amountMsat, feeBudgetMsat, explanation, payTo } = estimate;
  return {
    // The loop pays nothing that lacks `payTo`.
    estimate: estimate as Payout,
    amountMsat,
    feeBudgetMsat,
    limitedBy: Limit[estimate.limitedBy],
    explanation,
    payTo: payTo && { kind: DestinationKind[payTo.kind], text: payTo.text },
  };
}
