import { msatToSatFloor } from "../../core/money.js";
import type { BalanceService } from "../../service/balance-service.js";
import { JSON_TYPE, writeHead } from "./responses.js";
import type { Route } from "./route.js";

/** `GET /getbalance`, for readers of the same route in mdkd. */
export function getBalanceRoute(service: BalanceService, sandbox: boolean): Route {
  return {
    verb: "GET",
    path: "/getbalance",
    async serve(_request, response): Promise<void> {
      const { balanceSat, onchainBalanceSat, unavailableSat, withdrawable } = await service.getBalance();
      // All the bitcoin there will be is under 2^53 sat, so these numbers are exact.
      const body = {
        balanceSat: Number(balanceSat),
        onchainBalanceSat: Number(onchainBalanceSat),
        maxWithdrawableSat: withdrawable ? Number(msatToSatFloor(withdrawable.estimate.amountMsat)) : null,
        unavailableSat: Number(unavailableSat),
        fallbackReason: withdrawable?.fallbackReason,
      };
      // A header, since readers may hold the body to exactly mdkd's fields and ours.
      if (sandbox) response.setHeader("x-sendable-sandbox", "true");
      writeHead(response, 200, JSON_TYPE).end(`${JSON.stringify(body)}\n`);
    },
  };
}
