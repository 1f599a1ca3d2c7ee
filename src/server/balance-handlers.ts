import type { Strategy as StrategyName } from "../core/answer.js";
import { SendableError } from "../core/errors.js";
import {
  type BalanceService as BalanceApi,
  type EstimateMaxSendableRequest,
  type GetBalanceResponse,
  type QuotePayoutRequest,
  Strategy,
} from "../gen/sendable/v1/balance_pb.js";
import type { BalanceService } from "../service/balance-service.js";
import type { BalanceWatch } from "../service/balance-watch.js";
import type { Question } from "../service/question.js";
import type { BalanceReport } from "../service/reports.js";
import type { Handlers } from "./handlers.js";
import { toBalanceMessage, toEstimateMessage } from "./messages.js";

/** `sendable.v1.BalanceService`: maps messages to the use cases and back. */
export function balanceHandlers(
  service: BalanceService,
  watch: BalanceWatch,
  sandbox: boolean,
): Handlers<typeof BalanceApi> {
  // Callers that share a report get one message, which the transport then encodes once.
  const messages = new WeakMap<BalanceReport, GetBalanceResponse>();
  function messageFor(report: BalanceReport): GetBalanceResponse {
    const message = messages.get(report) ?? toBalanceMessage(report, sandbox);
    messages.set(report, message);
    return message;
  }

  return {
    getBalance: async () => messageFor(await service.getBalance()),
    estimateMaxSendable: async (request, { signal }) => {
      const question = { ...toQuestion(request), minSuccessProbability: request.minSuccessProbability };
      return {
        estimate: toEstimateMessage(await service.estimate(request.destination, question, signal)),
        sandbox,
      };
    },
    quotePayout: async (request, { signal }) => {
      const question = { ...toQuestion(request), amountMsat: request.amountMsat };
      return {
        estimate: toEstimateMessage(await service.quote(request.destination, question, signal)),
        sandbox,
      };
    },
    async *watchBalance(_request, { signal }) {
      for await (const report of watch.watch(signal)) yield { balance: messageFor(report) };
    },
  };
}

function toQuestion(request: EstimateMaxSendableRequest | QuotePayoutRequest): Question {
  const { maxSpendMsat, maxFeeMsat, maxParts, maxCltvDelta } = request;
  const failedAttempts = request.failedAttempts.map(({ amountMsat, feeBudgetMsat }) => ({
    amountMsat,
    feeBudgetMsat,
  }));
  return {
    strategy: strategyOf(request.strategy),
    maxSpendMsat,
    maxFeeMsat,
    maxParts,
    maxCltvDelta,
    failedAttempts,
  };
}

function strategyOf(strategy: Strategy): StrategyName {
  if (strategy === Strategy.TIGHT) return "TIGHT";
  if (strategy === Strategy.RELIABLE || strategy === Strategy.UNSPECIFIED) return "RELIABLE";
  throw new SendableError(
    "INVALID_REQUEST",
    `Strategy ${strategy} is unknown. Use STRATEGY_RELIABLE or STRATEGY_TIGHT.`,
  );
}
