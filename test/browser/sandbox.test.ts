import { toJson } from "@bufbuild/protobuf";
import { describe, expect, test } from "vitest";
import { formatMsat, formatSat } from "../../src/core/money.js";
import { RouteParametersSchema } from "../../src/gen/sendable/v1/estimate_pb.js";
import { estimateTo, maxSendable, newInvoice, service, useSandbox } from "./support/sandbox.js";
import { useBrowser } from "./support/wallet.js";

const open = useBrowser();
useSandbox();

describe("the sandbox", () => {
  test("goes from an em dash through a receipt, an invoice and a drain to what is left", async () => {
    await service.client.sandbox.reset({ empty: true });
    const { sees, text, press, paste, legend, field, callsTo } = await open(service.httpUrl);
    await sees("#max-sendable").toBe("—");
    expect(await text("#balance")).toBe("0");
    expect(await text("#play-money")).toContain("Play money");

    await press("Receive");
    await sees("#outcome").toBe("Received 50,000 sat over a new channel.");
    const before = await service.client.getBalance();
    await sees("#max-sendable").toBe(formatSat(before.maxWithdrawableSat));
    expect(await legend()).toMatchObject({
      "Max sendable": before.maxWithdrawableSat,
      "Held back for fees": before.balanceSat - before.maxWithdrawableSat,
      "Channel reserves": before.funds.reserveSat,
    });

    const invoice = await newInvoice();
    const estimate = await estimateTo(invoice);
    await paste(invoice);
    await sees("#amount").toBe(formatMsat(estimate.amountMsat));
    expect(await text("#budget")).toBe(formatMsat(estimate.feeBudgetMsat));
    expect(await text("#chance")).toBe(`${Math.floor(estimate.successProbability * 100)}%`);
    expect(await text("#limit")).toBe("Limited only by your balance.");
    expect(await text("#routes")).toMatch(/^you\s+lsp\s.*shop/s);

    await press("Drain wallet");
    await sees("#outcome").toContain(`Sent ${formatMsat(estimate.amountMsat)} for a fee of`);
    expect(callsTo("Pay")).toEqual([
      {
        destination: invoice,
        amountMsat: String(estimate.amountMsat),
        routeParameters: toJson(RouteParametersSchema, estimate.routeParameters, {
          alwaysEmitImplicit: true,
        }),
      },
    ]);
    const { balanceSat } = await service.client.getBalance();
    expect(balanceSat * 1000n).toBeLessThanOrEqual(estimate.feeBudgetMsat);
    expect(await text("#outcome")).toContain(`Left: ${formatSat(balanceSat)}.`);
    await sees("#balance").toBe(String(balanceSat));
    expect(await text("#max-sendable")).toBe(await maxSendable());
    expect(await field.inputValue()).toBe("");
  });

  test("rehearses a failure, reports it, and drains the wallet with the next answer", async () => {
    const { sees, press, callsTo } = await open(service.httpUrl);
    await press("Empty the cheap routes");
    await sees("#outcome").toContain("are empty");
    await press("Drain wallet");
    await sees("#outcome").toMatch(
      /^Sent 98,.* Attempts: failed, arrived.* The wallet is drained\. Left: \d sat\.$/,
    );
    const [first] = callsTo("Pay");
    expect(callsTo("EstimateMaxSendable")[1].failedAttempts).toEqual([
      { amountMsat: first.amountMsat, feeBudgetMsat: first.routeParameters.maxTotalRoutingFeeMsat },
    ]);

    await press("Fill the cheap routes");
    await sees("#cheap-way").toBe("Empty the cheap routes");
  });

  test("pays nothing more when the answer to a payment is lost", async () => {
    const { page, sees, press, callsTo } = await open(service.httpUrl);
    await page.route("**/Pay", (route) => route.abort());
    await press("Drain wallet");
    await sees("#outcome").toContain("The last payment may yet arrive");
    expect(callsTo("Pay")).toHaveLength(1);
  });

  test("shows 0 for dust, and pays nothing out of it", async () => {
    await service.client.sandbox.reset({ empty: true });
    // All but half a sat of it is the new channel's reserve.
    await service.client.sandbox.receive({ amountMsat: 1_000_500n });
    const { sees, press, callsTo } = await open(service.httpUrl);
    await sees("#max-sendable").toBe("0 sat");
    await press("Drain wallet");
    await sees("#outcome").toContain("Nothing can be sent");
    expect(callsTo("Pay")).toEqual([]);
  });

  test("has no maximum while the LSP is offline, and loses sight of no money", async () => {
    const { balanceSat, maxWithdrawableSat } = await service.client.getBalance();
    const { sees, text, press, legend } = await open(service.httpUrl);
    await press("Make an invoice");
    await sees("#amount").toMatch(/sat$/);
    await sees("#outcome").toContain("Made an invoice");

    await press("Take LSP offline");
    await sees("#max-sendable").toBe("—");
    await sees("#estimate-status").toMatch(/channel/);
    expect(await text("#estimate")).toBe("");
    expect(await legend()).toMatchObject({ "Offline, not ready or another peer": balanceSat });

    await press("Bring LSP online");
    await sees("#max-sendable").toBe(formatSat(maxWithdrawableSat));
    await sees("#amount").toMatch(/sat$/);
  });

  test("follows a closed channel's money to the chain, and resets", async () => {
    const { sees, press, legend } = await open(service.httpUrl);
    await press("Force close");
    await sees("#outcome").toContain("Closed 1 channel.");
    await press("Mine 50 blocks");
    await sees("#outcome").toContain("Mined 50 blocks");
    const { claims, closingSat, blockHeight } = (await service.client.getBalance()).funds;
    const { freeAtHeight } = claims.find((claim) => claim.freeAtHeight !== undefined);
    await sees("#claims").toContain(`At block ${freeAtHeight}, in ${freeAtHeight - blockHeight} blocks`);
    expect(await legend()).toEqual({ "Closing channels": closingSat });

    await service.client.sandbox.mineBlocks({ count: 200 });
    const { onchainBalanceSat } = await service.client.getBalance();
    expect(onchainBalanceSat).toBeGreaterThan(0n);
    await sees("#onchain").toBe(onchainBalanceSat.toLocaleString("en-US"));

    await press("Reset to empty");
    await sees("#total").toBe("0 sat");
  });

  test("names what is wrong with an amount to receive", async () => {
    const { page, sees, press, callsTo } = await open(service.httpUrl);
    // A decimal comma must not be read as 15.
    for (const typed of ["1,5", "0", "1,000,001", ""]) {
      await page.getByLabel("Amount to receive").fill(typed);
      await press("Receive");
      await sees("#outcome").toBe("Enter a whole number from 1 to 1,000,000 sat.");
    }
    expect(callsTo("Receive")).toEqual([]);
  });
});
