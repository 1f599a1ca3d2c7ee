import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { DestinationKind, drain, Limit } from "../../src/client/index.js";

const FEE = 1000n;
const BUDGET = 3000n;
const KINDS = { lnbc: "BOLT11", lno1: "BOLT12", node: "NODE_ID", http: "LNURL_PAY" };
const FAILED = { status: "failed", reason: "no route" };

/** A wallet and a service in one, which halves its answer for each failure that it is told of. */
function world(balanceMsat = 100_000_000n) {
  const state = { balanceMsat, inFlightMsat: 0n, unavailableSat: 0n, incomplete: false };
  const answer = ({ destination }, amountMsat, limitedBy) => ({
    estimate: {
      amountMsat,
      feeBudgetMsat: amountMsat > 0n ? BUDGET : 0n,
      limitedBy,
      explanation: `Limited by ${Limit[limitedBy]}.`,
      payTo: destination
        ? {
            text: destination.toLowerCase(),
            kind: DestinationKind[KINDS[destination.slice(0, 4).toLowerCase()]],
          }
        : undefined,
    },
  });
  const client = {
    getBalance: vi.fn(async () => ({
      balanceSat: state.balanceMsat / 1000n,
      unavailableSat: state.unavailableSat,
      funds: { inFlightSat: state.inFlightMsat / 1000n, incomplete: state.incomplete },
    })),
    estimateMaxSendable: vi.fn(async (request) => {
      const { maxSpendMsat = state.balanceMsat, maxFeeMsat = BUDGET, failedAttempts } = request;
      const spendMsat = maxSpendMsat < state.balanceMsat ? maxSpendMsat : state.balanceMsat;
      if (spendMsat <= BUDGET) return answer(request, 0n, Limit.DUST);
      if (maxFeeMsat < BUDGET) return answer(request, 0n, Limit.FEE_CAP);
      return answer(request, (spendMsat - BUDGET) >> BigInt(failedAttempts.length), Limit.BALANCE);
    }),
    quotePayout: vi.fn(async (request) => answer(request, request.amountMsat, Limit.UNSPECIFIED)),
  };
  const settle = ({ amountMsat }) => {
    state.balanceMsat -= amountMsat + FEE;
    return { status: "paid", feePaidMsat: FEE };
  };
  /** Puts money in flight, for this long. */
  const lock = (amountMsat, ms = undefined) => {
    const move = (msat) => {
      state.balanceMsat -= msat;
      state.inFlightMsat += msat;
    };
    move(amountMsat);
    if (ms !== undefined) setTimeout(() => move(-amountMsat), ms);
    return FAILED;
  };
  const pay = vi.fn(settle);
  let invoices = 0;
  const getInvoice = vi.fn(() => `lnbc${++invoices}`);
  return {
    state,
    client,
    pay,
    getInvoice,
    answer,
    settle,
    lock,
    paid: () => pay.mock.calls.map(([{ payTo, amountMsat }]) => [payTo.text, amountMsat]),
    asked: () =>
      client.estimateMaxSendable.mock.calls
        .map(([request]) => request)
        .filter(({ destination }) => destination),
    async run(options = {}) {
      const result = drain(client, { destination: getInvoice, pay, ...options });
      return (await Promise.all([result, vi.runAllTimersAsync()]))[0];
    },
  };
}
const fault = (reason, more = {}) => Object.assign(new Error(`It is ${reason}.`), { reason, ...more });

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("pays once, says what was sent, and asks for no invoice that it does not need", async () => {
  const { run, getInvoice } = world();
  expect(await run()).toMatchObject({
    stop: "DRAINED",
    sentMsat: 99_997_000n,
    feesPaidMsat: FEE,
    leftSat: 2n,
    attempts: [{ estimate: { amountMsat: 99_997_000n }, outcome: { status: "paid" } }],
  });
  expect(getInvoice).toHaveBeenCalledTimes(1);
});

describe("a failure", () => {
  it("is reported, and after a smaller payment the rest goes to a new invoice", async () => {
    const { run, pay, paid, asked } = world();
    pay.mockReturnValueOnce(FAILED);
    expect(await run()).toMatchObject({ stop: "DRAINED", sentMsat: 99_996_000n, feesPaidMsat: 2n * FEE });
    expect(paid()).toEqual([
      ["lnbc1", 99_997_000n],
      ["lnbc1", 49_998_500n],
      ["lnbc2", 49_997_500n],
    ]);
    expect(
      asked()
        .slice(0, 3)
        .map((request) => request.failedAttempts),
    ).toEqual([[], [{ amountMsat: 99_997_000n, feeBudgetMsat: BUDGET }], []]);
  });

  it("is tried again only up to the bound, with the latest 16 as evidence", async () => {
    const { run, pay, paid, asked } = world();
    pay.mockReturnValue(FAILED);
    expect(await run({ maxAttempts: 18 })).toMatchObject({
      stop: "OUT_OF_ATTEMPTS",
      sentMsat: 0n,
      leftSat: 100_000n,
    });
    expect(pay).toHaveBeenCalledTimes(18);
    expect(
      asked()
        .at(-1)
        .failedAttempts.map(({ amountMsat }) => amountMsat),
    ).toEqual(
      paid()
        .slice(2)
        .map(([, amountMsat]) => amountMsat),
    );
  });

  it("does not keep the last attempt allowed from draining the wallet", async () => {
    expect((await world().run({ maxAttempts: 1 })).stop).toBe("DRAINED");
  });

  it("that leaves nothing to try is not a drained wallet", async () => {
    const { run, client, answer } = world();
    client.estimateMaxSendable.mockImplementation(async (request) => answer(request, 0n, Limit.LIQUIDITY));
    expect(await run()).toMatchObject({ stop: "CANNOT_SEND", explanation: "Limited by LIQUIDITY." });
  });
});

describe("a limit", () => {
  it("on spending holds over all payments, with their fees", async () => {
    const { run, pay, state, asked } = world();
    pay.mockReturnValueOnce(FAILED);
    const result = await run({ maxSpendMsat: 10_003_000n });
    expect(result).toMatchObject({ stop: "SPEND_LIMIT", sentMsat: 9_999_000n, feesPaidMsat: 2000n });
    expect(state.balanceMsat).toBe(100_000_000n - 10_001_000n);
    expect([...new Set(asked().map((request) => request.maxSpendMsat))]).toEqual([
      10_003_000n,
      5_002_000n,
      2000n,
    ]);
  });

  it("on fees holds over all payments", async () => {
    const { run, pay } = world();
    pay.mockReturnValueOnce(FAILED);
    expect(await run({ maxFeeMsat: BUDGET })).toMatchObject({ stop: "CANNOT_SEND", sentMsat: 49_998_500n });
  });

  it("of 0 asks for nothing", async () => {
    const { run, getInvoice } = world();
    expect((await run({ maxSpendMsat: 0n })).stop).toBe("SPEND_LIMIT");
    expect(getInvoice).not.toHaveBeenCalled();
  });

  it("is kept even if the service passes it", async () => {
    const { run, client, answer } = world();
    client.estimateMaxSendable.mockImplementation(async (request) => answer(request, 8000n, Limit.BALANCE));
    expect(await run({ maxSpendMsat: 10_999n })).toMatchObject({ stop: "ERROR", attempts: [] });
  });

  it.each([
    { maxSpendMsat: 5000 },
    { maxFeeMsat: -1n },
    { maxAttempts: Number.NaN },
    { maxWaitMs: -1 },
    { pay: undefined },
  ])("%o is refused before anything is asked", async (options) => {
    const { run, client } = world();
    await expect(run(options)).rejects.toThrow(Object.keys(options)[0]);
    expect(client.getBalance).not.toHaveBeenCalled();
  });
});

describe("an unknown outcome", () => {
  it.each([
    ["says so", () => ({ status: "unknown" })],
    ["throws", () => Promise.reject(fault("UNAVAILABLE", { retryable: true }))],
    ["returns nothing", () => undefined],
    ["returns another status", () => ({ status: "pending" })],
    ["gives no fee", () => ({ status: "paid" })],
  ])("ends the drain when pay %s, with what had arrived before", async (_name, third) => {
    const { run, pay, settle } = world();
    pay.mockReturnValueOnce(FAILED).mockImplementationOnce(settle).mockImplementationOnce(third);
    const result = await run();
    expect(result).toMatchObject({ stop: "OUTCOME_UNKNOWN", sentMsat: 49_998_500n });
    expect(result.attempts.map(({ outcome }) => outcome.status)).toEqual(["failed", "paid", "unknown"]);
    expect(pay).toHaveBeenCalledTimes(3);
  });
});

describe("parts of a failed split", () => {
  it("are waited for, so that the next answer sees the whole balance", async () => {
    const { run, pay, lock, paid } = world();
    pay.mockImplementationOnce(() => lock(99_999_000n, 139_000));
    expect((await run()).stop).toBe("DRAINED");
    expect(paid()[1]).toEqual(["lnbc1", 49_998_500n]);
  });

  it("that stay out end the drain, unpaid and not drained", async () => {
    const { run, pay, lock } = world();
    pay.mockImplementationOnce(() => lock(60_000_000n));
    expect(await run()).toMatchObject({
      stop: "FUNDS_IN_FLIGHT",
      explanation: expect.stringContaining("60,000 sat"),
    });
    expect(pay).toHaveBeenCalledTimes(1);
  });

  it("from before the drain are sent when they come back", async () => {
    const { run, lock } = world();
    lock(60_000_000n, 100_000);
    expect(await run()).toMatchObject({ stop: "DRAINED", sentMsat: 99_996_000n });
  });

  it("that come back just after an answer of 0 are not missed", async () => {
    const { run, lock, state, client, answer } = world();
    lock(100_000_000n);
    client.estimateMaxSendable.mockImplementationOnce(async (request) => {
      Object.assign(state, { balanceMsat: 100_000_000n, inFlightMsat: 0n });
      return answer(request, 0n, Limit.DUST);
    });
    expect(await run()).toMatchObject({ stop: "DRAINED", sentMsat: 99_997_000n });
  });

  it("are told from the other payments of a pooled node", async () => {
    const { run, pay, lock } = world();
    lock(20_000_000n);
    pay.mockImplementationOnce(() => lock(5_000_000n, 139_000));
    expect(await run({ maxSpendMsat: 10_003_000n })).toMatchObject({
      stop: "SPEND_LIMIT",
      sentMsat: 9_999_000n,
    });
  });
});

it.each([
  [{ incomplete: true }, "FUNDS_IN_FLIGHT"],
  [{ unavailableSat: 5000n }, "CANNOT_SEND"],
])("does not call a wallet with %o drained", async (changes, stop) => {
  const { run, state } = world();
  Object.assign(state, changes);
  expect(await run()).toMatchObject({ stop, sentMsat: 99_997_000n });
});

it.each([
  [Limit.FEE_CAP, 0n, "DRAINED"],
  [Limit.FEE_CAP, 50_000n, "CANNOT_SEND"],
  [Limit.NO_ROUTE, 0n, "CANNOT_SEND"],
])("takes change that runs into limit %i, beside %s msat more, for %s", async (limit, depositMsat, stop) => {
  const { run, pay, settle, state, client, answer } = world();
  pay.mockImplementationOnce((estimate) => {
    state.balanceMsat += depositMsat;
    const usual = client.estimateMaxSendable.getMockImplementation();
    client.estimateMaxSendable.mockImplementation(async (request) =>
      request.destination ? answer(request, 0n, limit) : usual(request),
    );
    return settle(estimate);
  });
  expect((await run()).stop).toBe(stop);
});

describe("the destination", () => {
  const inTwoPayments = async (options) => {
    const made = world();
    made.pay.mockReturnValueOnce(FAILED);
    return { ...made, result: await made.run(options) };
  };

  it("is paid once if it is an invoice, however it is written or got", async () => {
    const spellings = ["LNBC1", "lnbc1"];
    const fetchInvoice = () => "lnbc1";
    for (const destination of ["lnbc1", () => spellings.shift(), "https://example.com"]) {
      const { result } = await inTwoPayments({ destination, fetchInvoice });
      expect(result).toMatchObject({ stop: "NEEDS_INVOICE", sentMsat: 49_998_500n, leftSat: 50_000n });
    }
  });

  it.each(["lno1", "node"])("is paid again if it is %s", async (destination) => {
    const { result, paid } = await inTwoPayments({ destination });
    expect([result.stop, paid().map(([text]) => text)]).toEqual(["DRAINED", Array(3).fill(destination)]);
  });

  it("gives an invoice for each amount if it is an LNURL, and that is quoted under the same bounds", async () => {
    const fetchInvoice = (url, amountMsat) => `lnbc ${url} ${amountMsat}`;
    const { result, paid, client } = await inTwoPayments({
      destination: "https://x",
      fetchInvoice,
      maxParts: 3,
      maxFeeMsat: 9000n,
    });
    expect(result.stop).toBe("DRAINED");
    expect(paid().at(-1)).toEqual(["lnbc https://x 49997500", 49_997_500n]);
    expect(client.quotePayout.mock.lastCall[0]).toMatchObject({
      amountMsat: 49_997_500n,
      maxParts: 3,
      maxFeeMsat: 8000n,
    });
  });

  it("is asked for less if its LNURL's invoice cannot be reached", async () => {
    const { run, client, answer, paid } = world();
    client.quotePayout.mockImplementationOnce(async (request) => answer(request, 0n, Limit.BALANCE));
    await run({ destination: "https://x", fetchInvoice: (_url, amountMsat) => `lnbc${amountMsat}` });
    expect(paid()[0]).toEqual(["lnbc49998500", 49_998_500n]);
  });

  it("is renewed when it has expired", async () => {
    const { run, pay, client, paid } = world();
    pay.mockImplementationOnce(() => {
      client.estimateMaxSendable.mockRejectedValueOnce(fault("DESTINATION_EXPIRED"));
      return FAILED;
    });
    expect((await run()).stop).toBe("DRAINED");
    expect(paid().map(([text]) => text)).toEqual(["lnbc1", "lnbc2", "lnbc3"]);
  });

  it.each([
    [{ destination: "" }, /Give the drain a destination/],
    [{ destination: "https://x" }, /fetchInvoice/],
    [{ destination: "https://x", fetchInvoice: () => "node" }, /BOLT 11/],
    [{ destination: () => Promise.reject(new Error("The customer left.")) }, /customer left/],
  ])("%o is an error, and nothing is paid", async (options, explanation) => {
    expect(await world().run(options)).toMatchObject({
      stop: "ERROR",
      explanation: expect.stringMatching(explanation),
      attempts: [],
    });
  });
});

describe("a question that fails", () => {
  it.each([
    [{ retryable: true }, 5],
    [{ retryable: true, retryAfterMs: 100_000 }, 2],
    [{ retryable: false }, 1],
  ])("with %o is asked %i times, and hides nothing that was sent", async (traits, times) => {
    const { run, pay, settle, client } = world();
    const error = fault("NODE_UNAVAILABLE", traits);
    pay.mockImplementationOnce((estimate) => {
      client.getBalance.mockClear().mockRejectedValue(error);
      return settle(estimate);
    });
    expect(await run()).toMatchObject({ stop: "ERROR", error, sentMsat: 99_997_000n });
    expect(client.getBalance).toHaveBeenCalledTimes(times);
  });

  it("once is no end", async () => {
    const { run, client } = world();
    client.estimateMaxSendable.mockRejectedValueOnce(fault("OVERLOADED", { retryable: true }));
    expect((await run()).stop).toBe("DRAINED");
  });
});

it("when cancelled, waits for the open payment and starts no other", async () => {
  const { run, pay, settle } = world();
  const controller = new AbortController();
  pay.mockReturnValueOnce(FAILED).mockImplementationOnce(async (estimate) => {
    controller.abort();
    await new Promise((resolve) => setTimeout(resolve, 5000));
    return settle(estimate);
  });
  expect(await run({ signal: controller.signal })).toMatchObject({
    stop: "CANCELLED",
    sentMsat: 49_998_500n,
  });
  expect(pay).toHaveBeenCalledTimes(2);
});
