import { pause } from "./waiting.js";

const PROBE_MS = 1000;

/** Follows whether the node can be read: from callers' reads, and from a probe while there are none. */
export class Readiness {
  readonly #listeners: ((isReady: boolean, cause?: unknown) => void)[] = [];
  readonly #stop = new AbortController();
  #isReady: boolean | undefined;
  #readsBegun = 0;
  #newestEnded = 0;
  #lastReadAtMs = Number.NEGATIVE_INFINITY;

  get isReady(): boolean {
    return this.#isReady === true;
  }

  onChange(listener: (isReady: boolean, cause?: unknown) => void): void {
    this.#listeners.push(listener);
  }

  /** Notes how a read of the node ends, and passes its outcome on. */
  observe<T>(read: Promise<T>): Promise<T> {
    const turn = ++this.#readsBegun;
    const note = (isReady: boolean, cause?: unknown): void => {
      // A read that times out late says nothing against a newer one that was answered.
      if (turn < this.#newestEnded) return;
      this.#newestEnded = turn;
      this.#set(isReady, cause);
    };
    read.then(
      () => note(true),
      (error: unknown) => note(false, error),
    );
    return read;
  }

  /** Resolves after the first probe, and goes on probing until `stop`. */
  async start(read: () => Promise<unknown>): Promise<void> {
    const probe = (): Promise<unknown> => this.observe(read()).catch(() => undefined);
    await probe();
    void this.#keepProbing(probe);
  }

  /** Not ready from now on, whatever the node does. */
  stop(): void {
    this.#set(false);
    this.#stop.abort();
  }

  async #keepProbing(probe: () => Promise<unknown>): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      const dueInMs = this.#lastReadAtMs + PROBE_MS - performance.now();
      await (dueInMs > 0 ? pause(dueInMs, signal) : probe());
    }
  }

  #set(isReady: boolean, cause?: unknown): void {
    this.#lastReadAtMs = performance.now();
    if (this.#stop.signal.aborted || isReady === this.#isReady) return;
    this.#isReady = isReady;
    for (const listener of this.#listeners) listener(isReady, cause);
  }
}
