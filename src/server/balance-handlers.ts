import type { Strategy as StrategyName } from "../core/answer.js";
import { SendableError } from "../core/errors.js";
import {
  type BalanceService as BalanceApi,
  type GetBalanceResponse,
  Strategy,
} from "../gen/sendable/v1/balance_pb.js";
import type { BalanceService } from "../service/balance-service.js";
import type { BalanceWatch } from "../service/balance-watch.js";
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
    estimateMaxSendable: async ({ destination, strategy, maxSpendMsat }, { signal }) => {
      const report = await service.estimate(
        { destination, strategy: strategyOf(strategy), maxSpendMsat },
        signal,
      );
      return { estimate: toEstimateMessage(report), sandbox };
    },
    quotePayout: async () => {
      throw new SendableError("INTERNAL", "Not built yet.");
    },
    async *watchBalance(_request, { signal }) {
      for await (const report of watch.watch(signal)) yield { balance: messageFor(report) };
    },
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
