import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { SharedReads } from "../../src/node/shared-reads.js";

test("callers share only a read that has not begun, and a failed one holds nobody up", async () => {
  const begun = [];
  const reads = new SharedReads(
    (key) => new Promise((resolve, reject) => begun.push({ key, resolve, reject })),
  );
  const early = Promise.allSettled([reads.get("a"), reads.get("a"), reads.get("b")]);
  await nextTurn();
  const late = Promise.all([reads.get("a"), reads.get("a")]);
  await nextTurn();
  expect(begun.map(({ key }) => key)).toEqual(["a", "b"]);
  begun[0].reject("down");
  begun[1].resolve(1);
  expect(await early).toMatchObject([{ reason: "down" }, { reason: "down" }, { value: 1 }]);
  begun[2].resolve(2);
  expect([await late, begun.length]).toEqual([[2, 2], 3]);
});
