import { setImmediate as settled } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { SendableError } from "../../../src/core/errors.js";
import { DEFAULT_LNURL_LIMITS as LIMITS } from "../../../src/destination/lnurl/limits.js";
import { LookupCache } from "../../../src/destination/lnurl/lookup-cache.js";
import { failure } from "../outcomes.js";

/** A cache whose every load gives the next whole number. */
function setUp(limits = {}) {
  const clock = { ms: 0 };
  const load = vi.fn(async () => load.mock.calls.length);
  return { clock, load, cache: new LookupCache(load, { ...LIMITS, ...limits }, () => clock.ms) };
}

it("shares a look-up, and remembers it until it is too old", async () => {
  const { cache, clock } = setUp();
  expect(await Promise.all([cache.get("a"), cache.get("a")])).toEqual([1, 1]);
  clock.ms = LIMITS.refreshAfterMs - 1;
  expect(await cache.get("a")).toBe(1);
  clock.ms = LIMITS.rememberMs;
  expect(await cache.get("a")).toBe(2);
  clock.ms = 0;
  expect(await cache.get("a")).toBe(3);
});

it("renews an ageing result without making the caller wait", async () => {
  const { cache, clock, load } = setUp();
  await cache.get("a");
  clock.ms = LIMITS.refreshAfterMs;
  expect(await Promise.all([cache.get("a"), cache.get("a")])).toEqual([1, 1]);
  await settled();
  expect(await cache.get("a")).toBe(2);
  expect(load).toHaveBeenCalledTimes(2);
});

it("drops a result once its renewal is refused", async () => {
  const { cache, clock, load } = setUp();
  await cache.get("a");
  clock.ms = LIMITS.refreshAfterMs;
  load.mockRejectedValueOnce(new SendableError("DESTINATION_REJECTED", "closed"));
  await cache.get("a");
  await settled();
  await expect(cache.get("a")).rejects.toEqual(failure("DESTINATION_REJECTED", "closed"));
});

it("keeps a result for its life when the renewal finds the server down", async () => {
  const { cache, clock, load } = setUp();
  await cache.get("a");
  clock.ms = LIMITS.refreshAfterMs;
  load.mockRejectedValueOnce(new SendableError("DESTINATION_UNREACHABLE", "down"));
  await cache.get("a");
  await settled();
  expect(await cache.get("a")).toBe(1);
  expect(load).toHaveBeenCalledTimes(2);
});

it("pauses after a failure", async () => {
  const { cache, clock, load } = setUp();
  load.mockRejectedValueOnce(new SendableError("DESTINATION_UNREACHABLE", "down"));
  for (const ms of [0, LIMITS.pauseAfterFailureMs - 1]) {
    clock.ms = ms;
    await expect(cache.get("a")).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "down"));
  }
  clock.ms = LIMITS.pauseAfterFailureMs;
  expect(await cache.get("a")).toBe(2);
});

it("forgets the least recently used when full", async () => {
  const { cache, load } = setUp({ maxRemembered: 2 });
  for (const key of "abacab") await cache.get(key);
  expect(load.mock.calls.join("")).toBe("abcb");
});

it("refuses a look-up past the cap, without holding it against the server", async () => {
  const { cache } = setUp({ maxConcurrentLookups: 1 });
  const [a, b, shared] = await Promise.allSettled([cache.get("a"), cache.get("b"), cache.get("a")]);
  expect([a.value, b.reason, shared.value]).toEqual([1, failure("OVERLOADED"), 1]);
  expect(await cache.get("b")).toBe(2);
});
