import { writeFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { ScoresMirror } from "../../../../src/node/ldk-server/scores/mirror.js";
import { scratchFiles } from "../../../support/scratch.js";
import { boundsOf, encodeScores } from "./encode.js";

const NOW = 1_800_000_000;
const scoresOf = (id, max) => encodeScores([{ id, max, at: Math.floor(Date.now() / 1000) }]);

async function started(source?: string) {
  const client = { exportScores: vi.fn(async () => encodeScores([{ id: 1, max: 100, at: NOW }])) };
  const [skipped, logger] = [{ note: vi.fn() }, { info: vi.fn() }];
  const mirror = new ScoresMirror({ client, source, skipped, logger });
  onTestFinished(() => mirror.stop());
  mirror.start();
  await mirror.refreshNow();
  return { mirror, skipped, logger, ...client };
}

/** Waits for real work without moving the fake clock. */
async function until(isDone) {
  while (!isDone()) await nextTurn();
}

beforeEach(() =>
  vi.useFakeTimers({
    now: NOW * 1000,
    toFake: ["Date", "setTimeout", "clearTimeout", "setInterval", "clearInterval"],
  }),
);
afterEach(() => vi.useRealTimers());

test("reads every ten seconds, keeps the object while nothing changes, and stops", async () => {
  const { mirror, exportScores } = await started();
  const first = mirror.current();
  await mirror.refreshNow();
  expect(mirror.current()).toBe(first);
  exportScores.mockResolvedValue(scoresOf(1, 200));
  vi.advanceTimersByTime(10_000);
  await until(() => mirror.current() !== first);
  expect(boundsOf(mirror.current())).toEqual([[1n, 0, 200]]);
  mirror.stop();
  await mirror.refreshNow();
  expect([vi.getTimerCount(), exportScores.mock.calls.length]).toEqual([0, 3]);
});

test("callers who come together share a read", async () => {
  const { mirror, exportScores } = await started();
  exportScores.mockClear().mockResolvedValue(scoresOf(2, 5));
  await Promise.all(Array.from({ length: 10 }, () => mirror.refreshNow()));
  expect([exportScores.mock.calls.length, boundsOf(mirror.current())]).toEqual([1, [[2n, 0, 5]]]);
});

test("an entry stops being fresh though the node's bytes stay the same", async () => {
  const { mirror } = await started();
  for (const [ageSecs, isFresh] of [
    [599, 1],
    [600, 0],
  ]) {
    vi.setSystemTime((NOW + ageSecs) * 1000);
    await mirror.refreshNow();
    expect([...mirror.current().isFresh]).toEqual([isFresh]);
  }
});

test.each([
  ["garbled", async () => Uint8Array.of(9, 9), /not LDK's/],
  ["missing", async () => undefined, /stored no scores/],
  ["out of reach", () => Promise.reject(new Error("down")), /down/],
])("scores that are %s are noted, and the last good ones stay", async (_, read, pattern) => {
  const { mirror, exportScores, skipped } = await started();
  const first = mirror.current();
  exportScores.mockImplementation(read);
  await mirror.refreshNow();
  expect(mirror.current()).toBe(first);
  expect(skipped.note.mock.calls).toEqual([["scores", expect.stringMatching(pattern)]]);
});

test("external scores are tried again after a failure, merged, and read again each hour", async () => {
  const { path } = scratchFiles({ path: "not yet" });
  const { mirror, skipped, logger } = await started(path);
  const ids = () => [...mirror.current().shortChannelIds];
  await until(() => skipped.note.mock.calls.length > 0);
  expect([skipped.note.mock.calls[0][0], ids()]).toEqual(["external_scores", [1n]]);
  for (const [loads, id, waitMs] of [
    [1, 2n, 300_000],
    [2, 3n, 3_600_000],
  ]) {
    writeFileSync(path, scoresOf(id, 1000));
    vi.advanceTimersByTime(waitMs);
    await until(() => logger.info.mock.calls.length === loads);
    expect(ids()).toEqual([1n, id]);
  }
});
