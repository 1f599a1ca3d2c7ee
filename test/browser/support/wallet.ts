// The demo wallet in real Chromium. Every page opened here must end its test with no script error,
// no breach of the content security policy and no request to another origin.
import { type Browser, type BrowserContextOptions, chromium, type Request } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { findChromium } from "./chromium.js";

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** Starts a browser for the calling file, and returns the function that opens the wallet in it. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic"],
    });
  });
  afterAll(() => browser?.close());
  return (url: string, options?: BrowserContextOptions) => openWallet(browser, url, options);
}

async function openWallet(browser: Browser, url: string, options?: BrowserContextOptions) {
  const context = await browser.newContext({
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const page = await context.newPage();
  const faults: string[] = [];
  const requests: Request[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => /Content Security Policy/i.test(line.text()) && faults.push(line.text()));
  page.on("request", (request) => requests.push(request));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
    expect([...new Set(requests.map((request) => new URL(request.url()).origin))]).toEqual([
      new URL(url).origin,
    ]);
  });
  await page.goto(url);

  /** What a person sees in an element: nothing, if it is hidden. */
  async function text(selector: string) {
    const found = page.locator(selector);
    await found.waitFor({ state: "attached" });
    return (await found.filter({ visible: true }).allInnerTexts()).join("");
  }
  const sees = (selector: string) => expect.poll(() => text(selector));
  const field = page.getByRole("textbox", { name: "Destination" });
  await sees("#contact").not.toBe("Connecting…");

  return {
    page,
    field,
    text,
    sees,
    /** The requests that the page has sent to a method so far. */
    callsTo: (method: string) =>
      requests
        .filter((request) => request.url().endsWith(`Service/${method}`))
        .map((request) => request.postDataJSON()),
    press: (name: string) => page.getByRole("button", { name, exact: true }).click(),
    async paste(destination: string) {
      await page.evaluate((copied) => navigator.clipboard.writeText(copied), destination);
      await field.selectText();
      await page.keyboard.press("ControlOrMeta+V");
    },
    /** What to hand the node, by name. */
    async parameters() {
      const cells = (selector: string) => page.locator(`#parameters ${selector}`).allInnerTexts();
      const values = await cells("dd");
      return Object.fromEntries((await cells("dt")).map((name, index) => [name, values[index]]));
    },
    /** The bridge's rows in sat, by label, once they have been seen to add up to its total. */
    async legend() {
      const rows = await page
        .locator("#legend .row, .total")
        .evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));
      const shares = rows.map(([label, amount]) => [label, BigInt(amount.replace(/\D/g, ""))] as const);
      const [, totalSat] = shares.pop();
      expect(shares.reduce((sum, [, amountSat]) => sum + amountSat, 0n)).toBe(totalSat);
      return Object.fromEntries(shares);
    },
  };
}
