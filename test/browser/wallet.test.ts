import { toJson } from "@bufbuild/protobuf";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { formatMsat, formatSat } from "../../src/core/money.js";
import { RouteParametersSchema } from "../../src/gen/sendable/v1/estimate_pb.js";
import { startLnurlServer } from "../support/lnurl-server.js";
import { startService } from "../support/running-service.js";
import { startRelay } from "./support/relay.js";
import { PHONE, useBrowser } from "./support/wallet.js";

const open = useBrowser();
let service: Awaited<ReturnType<typeof startService>>;
let lnurl: Awaited<ReturnType<typeof startLnurlServer>>;

const newInvoice = async (amountMsat?: bigint) =>
  (await service.client.sandbox.createInvoice({ amountMsat })).invoice;
const estimateTo = async (destination: string) =>
  (await service.client.estimateMaxSendable({ destination })).estimate;
const maxSendable = async () => formatSat((await service.client.getBalance()).maxWithdrawableSat);

/** An address whose server refuses with this reason. Each user name is looked up afresh. */
function refusingAddress(user: string, reason: string) {
  lnurl.behaviour.intercept = (_url, response) => response.end(JSON.stringify({ status: "ERROR", reason }));
  return `${user}@127.0.0.1:${lnurl.port}`;
}

beforeAll(async () => {
  lnurl = await startLnurlServer({ invoice: newInvoice });
  service = await startService({ resolverOptions: lnurl.resolverOptions });
});
beforeEach(async () => {
  await service.client.sandbox.reset({});
});
afterAll(async () => {
  await service?.close();
  await lnurl?.close();
});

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

describe("a destination", () => {
  test("keeps its estimate current as the balance changes", async () => {
    const { sees, paste } = await open(service.httpUrl);
    const invoice = await newInvoice();
    const first = await estimateTo(invoice);
    await paste(invoice);
    await sees("#amount").toBe(formatMsat(first.amountMsat));

    await service.client.sandbox.pay({ destination: await newInvoice(30_000_000n) });
    const second = await estimateTo(invoice);
    expect(second.amountMsat).toBeLessThan(first.amountMsat);
    await sees("#amount").toBe(formatMsat(second.amountMsat));
  });

  test("never shows the late answer for the one before it", async () => {
    const { page, sees, text, paste } = await open(service.httpUrl);
    const [slow, quick] = [await newInvoice(1_111_000n), await newInvoice(2_222_000n)];
    const held = new Promise<() => Promise<void>>((resolve) => {
      void page.route("**/EstimateMaxSendable", async (route) => {
        if (!route.request().postData().includes(slow)) return route.continue();
        const response = await route.fetch();
        resolve(() => route.fulfill({ response }));
      });
    });
    await paste(slow);
    const release = await held;
    await paste(quick);
    await sees("#amount").toBe("2,222 sat");

    await release();
    // A later round trip, so that the page has had its chance to take the late answer.
    await page.evaluate(() => fetch("/getbalance").then((response) => response.text()));
    expect(await text("#amount")).toBe("2,222 sat");
  });

  test("is not looked up while it is half typed, and a bad one gets its error", async () => {
    const { field, sees, callsTo } = await open(service.httpUrl);
    await field.pressSequentially("lnbc1oops");
    await sees("#estimate-status").toBe("Press Enter for the estimate.");
    await field.press("Enter");
    const { message } = await estimateTo("lnbc1oops").catch((error) => error);
    await sees("#estimate-status").toBe(message);
    expect(callsTo("EstimateMaxSendable")[0]).toEqual({ destination: "lnbc1oops" });
  });

  test("has markup from its server shown as text", async () => {
    const markup = "<img src=/ui/icon.svg onerror=alert(1)><b>bold</b>";
    const { page, sees, paste, press } = await open(service.httpUrl);
    await paste(refusingAddress("markup", markup));
    await sees("#estimate-status").toContain(markup);
    await press("Drain wallet");
    await sees("#outcome").toContain(markup);
    expect(await page.locator("main img, main b").count()).toBe(0);
  });
});

test.each(["cut", "silent"] as const)(
  "is out of touch when the line is %s, and comes back",
  async (fault) => {
    const relay = await startRelay(service.httpUrl);
    const { page, sees, text, paste } = await open(relay.url);
    const invoice = await newInvoice();
    const decoration = () =>
      page.locator("#max-sendable").evaluate((figure) => getComputedStyle(figure).textDecorationLine);
    await paste(invoice);
    await sees("#amount").toMatch(/sat$/);

    relay.become(fault);
    await sees("#contact").toBe("Out of touch");
    expect(await text("#lost")).toMatch(/these figures are not current.*Last heard/s);
    expect(await text("#lightning-title")).toContain("not current");
    expect(await decoration()).toBe("line-through");
    expect(await text("#estimate")).toBe("");

    await service.client.sandbox.pay({ destination: await newInvoice(30_000_000n) });
    relay.become("open");
    await sees("#max-sendable").toBe(await maxSendable());
    await sees("#amount").toBe(formatMsat((await estimateTo(invoice)).amountMsat));
    expect([await text("#contact"), await text("#lost"), await decoration()]).toEqual(["Live", "", "none"]);
  },
);

test("gives up its stream while the tab is hidden, and catches up on return", async () => {
  const { page, sees, text } = await open(service.httpUrl);
  // Headless Chromium has no hidden tabs.
  const setHidden = (value: boolean) =>
    page.evaluate((hidden) => {
      Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);

  const hungUp = page.waitForEvent("requestfailed", (request) => request.url().endsWith("/WatchBalance"));
  await setHidden(true);
  await hungUp;
  expect(await text("#lightning-title")).toContain("not current");
  await service.client.sandbox.pay({ destination: await newInvoice(30_000_000n) });
  await setHidden(false);
  await sees("#max-sendable").toBe(await maxSendable());
  expect(await text("#lightning-title")).toBe("Lightning Balance");
});

test("works by keyboard alone, and keeps the focus where it was", async () => {
  const { page, sees } = await open(service.httpUrl);
  const focused = () => page.locator(":focus-visible").ariaSnapshot();
  async function tabTo(...names: string[]) {
    for (const name of names) {
      await page.keyboard.press("Tab");
      expect(await focused()).toContain(`"${name}"`);
    }
  }

  await tabTo("Amount to receive, in sat");
  await page.keyboard.type("1234\n");
  await sees("#outcome").toContain("Received 1,234 sat");
  await tabTo("Receive", "Make an invoice");
  await page.keyboard.press("Space");
  await sees("#outcome").toContain("Made an invoice");
  await tabTo("Drain wallet");
  await page.keyboard.press("Enter");
  await sees("#outcome").toContain("Left:");
  expect(await focused()).toContain("Drain wallet");
  await tabTo(
    "Take LSP offline",
    "Force close",
    "Mine 50 blocks",
    "Reset to empty",
    "Destination",
    "Estimate",
  );
});

test("fits a phone with no sideways scroll, whatever it shows", async () => {
  const relay = await startRelay(service.httpUrl);
  const { page, sees, press, paste } = await open(relay.url, PHONE);
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);

  await press("Make an invoice");
  await sees("#routes").toContain("lsp");
  expect(await width()).toBe(360);

  await paste(refusingAddress("wide", "W".repeat(200)));
  await sees("#estimate-status").toContain("WWW");
  expect(await width()).toBe(360);

  relay.become("cut");
  await sees("#contact").toBe("Out of touch");
  expect(await width()).toBe(360);
});
