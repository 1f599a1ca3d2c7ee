/** The two things that a drain waits for: a passing fault, and money in flight. */
import type { Questions, Wallet } from "./types.js";

/** The payee of a failed split holds its parts for a little over two minutes. */
const DEFAULT_MAX_WAIT_MS = 180_000;
const FIRST_PAUSE_MS = 250;
const LONGEST_POLL_MS = 2000;
const MAX_TRIES = 5;

export class Patience {
  readonly #maxWaitMs: number;
  readonly #signal: AbortSignal | undefined;

  constructor(maxWaitMs: number = DEFAULT_MAX_WAIT_MS, signal?: AbortSignal) {
    if (!(maxWaitMs >= 0)) throw new RangeError(`maxWaitMs must be 0 or more, not ${maxWaitMs}.`);
    this.#maxWaitMs = maxWaitMs;
    this.#signal = signal;
  }

  /** Repeats a question through a passing fault. Questions are safe to repeat; a payment is not. */
  async ask<T>(question: () => Promise<T>): Promise<T> {
    let waitedMs = 0;
    for (let tries = 1; ; tries++) {
      this.#signal?.throwIfAborted();
      try {
        return await question();
      } catch (error) {
        const { retryable, retryAfterMs }: { retryable?: boolean; retryAfterMs?: number } = Object(error);
        const pauseMs = retryAfterMs ?? FIRST_PAUSE_MS * 2 ** (tries - 1);
        waitedMs += pauseMs;
        if (!retryable || tries === MAX_TRIES || waitedMs > this.#maxWaitMs) throw error;
        await this.#pause(pauseMs);
      }
    }
  }

  /** The wallet once no more than `inFlightSat` is in flight, or else as it is when the time is up. */
  async walletWithin(service: Pick<Questions<unknown>, "balance">, inFlightSat?: bigint): Promise<Wallet> {
    let leftMs = this.#maxWaitMs;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_POLL_MS)) {
      const wallet = await this.ask(() => service.balance());
      if (inFlightSat === undefined || wallet.inFlightSat <= inFlightSat || leftMs <= 0) return wallet;
      await this.#pause(Math.min(pauseMs, leftMs));
      leftMs -= pauseMs;
    }
  }

  /** Ends early when the drain is cancelled. */
  #pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#signal?.removeEventListener("abort", end);
        resolve();
      };
      const timer = setTimeout(end, ms);
      this.#signal?.addEventListener("abort", end);
      if (this.#signal?.aborted) end();
    });
  }
}
