import { setTimeout as sleep } from "node:timers/promises";

/** Polls until `look` gives something truthy. An error counts as not yet, and the last is shown on giving up. */
export async function until<T>(what: string, look: () => T | Promise<T>, timeoutMs = 120_000) {
  const deadline = Date.now() + timeoutMs;
  for (let pauseMs = 25; ; pauseMs = Math.min(2 * pauseMs, 400)) {
    let cause: unknown;
    try {
      const found = await look();
      if (found) return found;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`, { cause });
    await sleep(pauseMs);
  }
}
