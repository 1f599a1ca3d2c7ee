import { describe, expect, test } from "vitest";
import { formatMsat } from "../../src/core/money.js";
import { startRelay } from "./support/relay.js";
import {
  estimateTo,
  maxSendable,
  newInvoice,
  refusingAddress,
  service,
  useSandbox,
} from "./support/sandbox.js";
import { PHONE, useBrowser } from "./support/wallet.js";

const open = useBrowser();
useSandbox();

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

  test("is shown as it was read, with the parameters to pay it with", async () => {
    const { sees, text, paste, parameters } = await open(service.httpUrl);
    const invoice = await newInvoice();
    await paste(`lightning:${invoice.toUpperCase()}`);
    await sees("#pay-to").toBe(invoice);
    expect(await text("#pay-title")).toBe("Pay this BOLT 11 invoice through ldk-server");
    const { routeParameters } = await estimateTo(invoice);
    expect(await parameters()).toEqual({
      max_total_routing_fee_msat: String(routeParameters.maxTotalRoutingFeeMsat),
      max_total_cltv_expiry_delta: String(routeParameters.maxTotalCltvExpiryDelta),
      max_path_count: String(routeParameters.maxPathCount),
      max_channel_saturation_power_of_half: String(routeParameters.maxChannelSaturationPowerOfHalf),
    });
  });

  test("gets a quote with an amount, and its maximum again without", async () => {
    const { page, sees, text, paste, callsTo } = await open(service.httpUrl);
    const destination = await newInvoice();
    const enter = async (typedSat) => {
      await page.getByLabel("Amount to send").fill(typedSat);
      await page.keyboard.press("Enter");
    };
    await paste(destination);
    await enter("10,000");
    const { estimate } = await service.client.quotePayout({ destination, amountMsat: 10_000_000n });
    await sees("#amount").toBe("10,000 sat");
    expect(await text("#limit")).toBe(`Reserve ${formatMsat(10_000_000n + estimate.feeBudgetMsat)}.`);
    expect(await text("#least-fee")).toBe("5 sat");
    expect(await text("#expected-fee")).toBe(formatMsat(estimate.expectedFeeMsat));

    await enter("100000");
    await sees("#limit").toMatch(/^This amount cannot be sent\. The ceiling is 99,9/);
    expect(await text("#parameters")).toBe("");

    const asked = callsTo("QuotePayout").length;
    for (const typed of ["1,5", "0", "9".repeat(30)]) {
      await enter(typed);
      await sees("#estimate-status").toContain("whole number of sat");
    }
    expect(callsTo("QuotePayout")).toHaveLength(asked);
    await enter("");
    await sees("#amount").toBe(formatMsat((await estimateTo(destination)).amountMsat));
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
    "Empty the cheap routes",
    "Take LSP offline",
    "Force close",
    "Mine 50 blocks",
    "Reset to empty",
    "Destination",
    "Amount to send, in sat (optional)",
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
