/** Long work that yields every few milliseconds, so that its caller can let other work in between. */
export type Steps<Result> = Generator<void, Result, void>;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

const ITEMS_A_STEP = 256;

export function* forEachInSteps(count: number, work: (index: number) => void): Steps<void> {
  for (let start = 0; start < count; start += ITEMS_A_STEP) {
    const end = Math.min(start + ITEMS_A_STEP, count);
    for (let index = start; index < end; index++) work(index);
    yield;
  }
}
