import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { SendableError } from "../../src/core/errors.js";
import { WithdrawalEstimator } from "../../src/service/withdrawal.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const BUFFER = { amountMsat: 99n };
const ROUTED = { estimate: { amountMsat: 100n } };
const never = () => new Promise(() => {});

function setUp() {
  const routes = { payer: "ldk", resolve: vi.fn(async () => ({})), estimate: vi.fn(async () => ROUTED) };
  const onFallback = vi.fn();
  const withdrawal = new WithdrawalEstimator({}, routes, onFallback);
  /** The report, if it comes within this much pretended time. */
  const poll = async (waitMs) => {
    let report: unknown;
    void withdrawal.estimate({}, BUFFER).then((result) => (report = result));
    await vi.advanceTimersByTimeAsync(waitMs);
    return report;
  };
  return { routes, onFallback, poll };
}

test("a silent server holds up one poll briefly, and later polls not at all", async () => {
  const { routes, poll } = setUp();
  routes.resolve.mockImplementation(never);
  const fallback = { estimate: BUFFER, fallbackReason: expect.stringMatching(/^DESTINATION_UNREACHABLE: /) };
  expect(await poll(300)).toMatchObject(fallback);
  expect(await poll(1)).toMatchObject(fallback);
  expect(routes.resolve).toHaveBeenCalledTimes(1);
});

test("a slow renewal does not drop to the buffer while the last look-up is recent", async () => {
  const { routes, poll } = setUp();
  expect(await poll(1)).toBe(ROUTED);
  routes.resolve.mockImplementation(never);
  expect(await poll(300)).toBe(ROUTED);
  await vi.advanceTimersByTimeAsync(60_000);
  expect((await poll(1)).estimate).toBe(BUFFER);
});

test("a late search gives the buffer", async () => {
  const { routes, poll } = setUp();
  routes.estimate.mockImplementation(never);
  expect(await poll(500)).toMatchObject({
    estimate: BUFFER,
    fallbackReason: expect.stringMatching(/^DEADLINE_EXCEEDED/),
  });
});

test.each(["GRAPH_NOT_READY", "OVERLOADED", "NODE_UNAVAILABLE", "INTERNAL"])(
  "%s gives the buffer",
  async (reason) => {
    const { routes, poll, onFallback } = setUp();
    routes.estimate.mockRejectedValue(
      reason === "INTERNAL" ? new TypeError("a bug") : new SendableError(reason, "why"),
    );
    expect(await poll(1)).toMatchObject({
      estimate: BUFFER,
      fallbackReason: expect.stringMatching(`^${reason}: `),
    });
    expect(onFallback).toHaveBeenCalledWith(expect.objectContaining({ reason }));
  },
);

test.each(["DESTINATION_EXPIRED", "WRONG_NETWORK", "DESTINATION_REJECTED", "DESTINATION_HOST_REFUSED"])(
  "%s gives 0",
  async (reason) => {
    const { routes, poll } = setUp();
    routes.resolve.mockRejectedValue(new SendableError(reason, "why"));
    const { estimate, fallbackReason } = await poll(1);
    expect(estimate).toMatchObject({
      amountMsat: 0n,
      limitedBy: "DESTINATION_UNPAYABLE",
      explanation: expect.stringContaining(reason),
    });
    expect(fallbackReason).toBeUndefined();
  },
);
