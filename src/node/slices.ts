import { setImmediate as nextTurn } from "node:timers/promises";
import type { Steps } from "../core/steps.js";

const SLICE_MS = 2;

/** Does long work on the main thread in slices, between which calls are served. */
export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  for (let beganAtMs = performance.now(); ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() - beganAtMs < SLICE_MS) continue;
    await nextTurn();
    beganAtMs = performance.now();
  }
}
