import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { SharedRead } from "../../src/service/shared-read.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const after = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test("every caller gets a read that began after it asked", async () => {
  const delays = fc.array(fc.nat(150), { minLength: 1, maxLength: 80 });
  const property = fc.asyncProperty(delays, delays, async (gaps, latencies) => {
    let [version, reads] = [0, 0];
    const shared = new SharedRead(() => after(latencies[reads++ % latencies.length], version));
    const lags = [];
    for (const gap of gaps) {
      const asked = ++version;
      lags.push(shared.get().then((seen) => asked - seen));
      if (gap % 2) await vi.advanceTimersByTimeAsync(gap);
    }
    await vi.runAllTimersAsync();
    expect(Math.max(...(await Promise.all(lags)))).toBeLessThanOrEqual(0);
  });
  await fc.assert(property, { seed: 6, numRuns: 40 });
});

test("100 callers that arrive in ten bursts cost three reads", async () => {
  const read = vi.fn(() => after(2, "balance"));
  const shared = new SharedRead(read);
  const answers = [];
  for (let burst = 0; burst < 10; burst++) {
    answers.push(...Array.from({ length: 10 }, () => shared.get()));
    await vi.advanceTimersByTimeAsync(1);
  }
  await vi.runAllTimersAsync();
  expect(await Promise.all(answers)).toEqual(Array(100).fill("balance"));
  expect(read.mock.calls.length).toBeLessThanOrEqual(3);
});

test("a read that hangs or fails is not passed on to later callers", async () => {
  const read = vi
    .fn()
    .mockRejectedValueOnce(new Error("down"))
    .mockReturnValueOnce(new Promise(() => {}))
    .mockResolvedValue(1);
  const shared = new SharedRead(read);
  const failed = expect(shared.get()).rejects.toThrow("down");
  await vi.advanceTimersByTimeAsync(1);
  await failed;
  void shared.get();
  await vi.advanceTimersByTimeAsync(1);
  const later = shared.get();
  await vi.advanceTimersByTimeAsync(100);
  expect(await later).toBe(1);
});
