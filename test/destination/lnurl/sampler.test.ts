import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { unreachable } from "../../../src/destination/errors.js";
import { DEFAULT_LNURL_LIMITS as LIMITS } from "../../../src/destination/lnurl/limits.js";
import { Sampler } from "../../../src/destination/lnurl/sampler.js";
import { buildInvoice } from "../builders.js";
import { failure } from "../outcomes.js";

const MINUTE_MS = 60_000;
const REFUSAL = { status: 200, body: '{"status":"ERROR","reason":"Too little"}' };
const invoiceOf = (amountSat: number) => ({
  status: 200,
  body: JSON.stringify({ pr: buildInvoice({ prefix: `lnbc${amountSat * 10}n` }) }),
});
const from = (leastSat: number) => (amountSat: number) =>
  amountSat < leastSat ? REFUSAL : invoiceOf(amountSat);

/** A callback with a `minSendable` of 1 sat, on a clock of its own. */
function setUp(reply = from(1), limits = {}) {
  const server = { reply, nowMs: 0, askedSat: [], invoices: 0 };
  const get = async (url: URL) => {
    const amountSat = Number(url.searchParams.get("amount")) / 1000;
    server.askedSat.push(amountSat);
    const { status, body } = await server.reply(amountSat);
    if (body.includes('"pr"')) server.invoices++;
    return { host: url.host, status, body };
  };
  const sampler = new Sampler({ get }, { ...LIMITS, ...limits }, () => server.nowMs);
  /** The least amount that is known to work, in sat. */
  async function least(
    aboutSat: number,
    { afterFailure = false, maximumMsat = 10n ** 11n, callback = "https://pay.example/cb" } = {},
  ) {
    const request = { callback: new URL(callback), minimumMsat: 1000n, maximumMsat };
    const need = { aboutMsat: BigInt(aboutSat) * 1000n, afterFailure };
    const { leastMsat = 1000n } = await sampler.sample("https://pay.example/alice", request, need);
    return Number(leastMsat / 1000n);
  }
  async function pollForADay() {
    for (; server.nowMs < 24 * 60 * MINUTE_MS; server.nowMs += MINUTE_MS / 4) {
      await least(100_000 + (server.nowMs % 7919)).catch(() => {});
    }
  }
  return { server, least, pollForADay };
}

describe("a day of polling, with a balance that keeps changing", () => {
  it.each([
    ["gives any invoice", from(1), 4, 4],
    ["gives none under 3,000 sat", from(3000), 4, 8],
    // After 0.5, 1, 2 … 256 minutes, and then every six hours.
    ["gives invoices for the wrong amount", () => invoiceOf(7), 13, 13],
    // After 0.5 to 8 minutes, and then every ten.
    ["is out of service", () => ({ status: 503, body: "" }), 0, 148],
  ])("of a server that %s", async (_how, reply, invoices, requests) => {
    const { server, pollForADay } = setUp(reply);
    await pollForADay();
    expect([server.invoices, server.askedSat.length]).toEqual([invoices, requests]);
  });
});

it("takes one sample for callers who come together, whatever their amounts", async () => {
  const { server, least } = setUp();
  expect(await Promise.all([least(5), least(500_000), least(0)])).toEqual([1, 1, 1]);
  expect(server.askedSat).toEqual([1]);
});

it("takes another after a failed payment, unless the sample is new", async () => {
  const { server, least } = setUp();
  await least(5000);
  server.nowMs = LIMITS.suspectSampleMs - 1;
  await least(5000, { afterFailure: true });
  expect(server.invoices).toBe(1);
  server.nowMs++;
  await least(5000, { afterFailure: true });
  await least(5000, { afterFailure: true });
  expect(server.invoices).toBe(2);
});

it("takes another when the callback moves to another host, but not for another path", async () => {
  const { server, least } = setUp();
  await least(5000);
  await least(5000, { callback: "https://pay.example/cb/2" });
  expect(server.invoices).toBe(1);
  await least(5000, { callback: "https://new.example/cb" });
  expect(server.invoices).toBe(2);
});

it("refuses a sample past the cap, without holding it against the server", async () => {
  const { least } = setUp(from(1), { maxConcurrentLookups: 1 });
  const other = () => least(5, { callback: "https://other.example/" });
  const [, second] = await Promise.allSettled([least(5), other()]);
  expect(second.reason).toEqual(failure("OVERLOADED"));
  expect(await other()).toBe(1);
});

describe("a server that gives no invoice for its own minimum", () => {
  it.each([
    [3000, 1_000_000, [1, 10_000]],
    [3000, 8000, [1, 4000]],
    [3000, 4000, [1, 2000, 3800]],
    [3000, 3000, [1, 1500, 2850, 3000]],
    [25_000, 1_000_000, [1, 10_000, 100_000]],
  ])("from %i sat, when %i would be sent, is asked for %j", async (leastSat, aboutSat, askedSat) => {
    const { server, least } = setUp(from(leastSat));
    expect([await least(aboutSat), await least(aboutSat)]).toEqual([askedSat.at(-1), askedSat.at(-1)]);
    expect(server).toMatchObject({ askedSat, invoices: 1 });
  });

  it("is never asked for more than its maximum, even when that falls", async () => {
    const { least } = setUp(from(3000));
    expect(await least(1_000_000)).toBe(10_000);
    expect(await least(1_000_000, { maximumMsat: 8_000_000n })).toBe(4000);
  });

  it("is asked for less only when the known minimum is in the way", async () => {
    const { server, least } = setUp(from(3000));
    expect([await least(100_000), await least(11_000), await least(7000), await least(50_000)]).toEqual([
      10_000, 10_000, 3500, 3500,
    ]);
    expect(await least(2000)).toBe(3500);
    expect(server.invoices).toBe(2);
  });

  it("does not have a small caller's refusal held against a large one", async () => {
    const { server, least } = setUp(from(3000));
    for (const _time of [1, 2])
      await expect(least(100)).rejects.toEqual(failure("DESTINATION_REJECTED", "Too little"));
    expect(await least(100_000)).toBe(10_000);
    expect(server.askedSat).toEqual([1, 50, 95, 100, 10_000]);
  });

  it("is asked from its minimum again once a refusal of everything has passed", async () => {
    const { server, least } = setUp(() => REFUSAL);
    await expect(least(100_000)).rejects.toEqual(failure("DESTINATION_REJECTED"));
    server.reply = from(1);
    await expect(least(100_000)).rejects.toEqual(failure("DESTINATION_REJECTED"));
    server.nowMs = LIMITS.pauseAfterFailureMs;
    expect(await least(100_000)).toBe(1);
  });

  it("keeps its sample when it cannot be reached for a smaller one", async () => {
    const { server, least } = setUp(from(3000));
    await least(100_000);
    server.reply = () => Promise.reject(unreachable("pay.example", "is down"));
    expect([await least(7000), await least(6000)]).toEqual([10_000, 10_000]);
    expect(server.askedSat).toEqual([1, 10_000, 3500]);
  });

  it("is never promised less than it gave an invoice for, and gives three at most", async () => {
    const amounts = fc.array(fc.integer({ min: 1, max: 30_000 }), { minLength: 5, maxLength: 30 });
    const property = fc.asyncProperty(
      fc.integer({ min: 2, max: 5000 }),
      amounts,
      async (leastSat, abouts) => {
        const { server, least } = setUp(from(leastSat));
        for (const aboutSat of abouts) {
          const promisedSat = await least(aboutSat).catch(() => undefined);
          if (promisedSat === undefined) expect(aboutSat).toBeLessThan(leastSat);
          else expect(server.askedSat.filter((askedSat) => askedSat >= leastSat)).toContain(promisedSat);
        }
        expect(server.invoices).toBeLessThanOrEqual(3);
      },
    );
    await fc.assert(property, { seed: 20_261_223, numRuns: 40 });
  });
});
