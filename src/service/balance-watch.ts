import type { NodeClient } from "../node/node-client.js";
import { fingerprint } from "./fingerprint.js";
import { LatestValue } from "./latest-value.js";
import type { BalanceReport } from "./reports.js";
import { pause } from "./waiting.js";

/** The node has no event for a disconnect and may drop others, so it is polled as well. */
const POLL_MS = 1000;
/** A burst of events costs one read in this time. */
const MIN_GAP_MS = 50;

interface Reading {
  readonly report: BalanceReport;
  readonly figures: string;
}

/** One watch of the node, shared by all watchers. It runs only while there is one. */
export class BalanceWatch {
  readonly #read: () => Promise<BalanceReport>;
  readonly #node: Pick<NodeClient, "watchChanges">;
  readonly #watchers = new Set<LatestValue<Reading>>();
  #running: { stop: AbortController; nudges: LatestValue<true> } | undefined;

  constructor(read: () => Promise<BalanceReport>, node: Pick<NodeClient, "watchChanges">) {
    this.#read = read;
    this.#node = node;
  }

  /** Yields at once and on each change, until the signal aborts or the node cannot be read. */
  async *watch(signal: AbortSignal): AsyncIterable<BalanceReport> {
    signal.throwIfAborted();
    const watcher = new LatestValue<Reading>();
    // Not left to `finally` alone: a reader that is stuck does not resume this generator.
    const leave = (): void => {
      watcher.fail(signal.reason);
      this.#leave(watcher);
    };
    signal.addEventListener("abort", leave);
    this.#join(watcher);
    try {
      for (let sent: string | undefined; ; ) {
        const { report, figures } = await watcher.take();
        if (figures !== sent) yield report;
        sent = figures;
      }
    } finally {
      signal.removeEventListener("abort", leave);
      this.#leave(watcher);
    }
  }

  #join(watcher: LatestValue<Reading>): void {
    this.#watchers.add(watcher);
    if (this.#running !== undefined) {
      this.#running.nudges.put(true);
      return;
    }
    const [stop, nudges] = [new AbortController(), new LatestValue<true>()];
    this.#running = { stop, nudges };
    void this.#poll(nudges, stop.signal);
    void this.#followEvents(nudges, stop.signal);
  }

  #leave(watcher: LatestValue<Reading>): void {
    this.#watchers.delete(watcher);
    if (this.#watchers.size > 0) return;
    this.#running?.stop.abort();
    this.#running?.nudges.put(true);
    this.#running = undefined;
  }

  async #poll(nudges: LatestValue<true>, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // Whoever joins during this read waits for the next, which begins after they asked.
      const audience = [...this.#watchers];
      try {
        const report = await this.#read();
        const reading = { report, figures: fingerprint(report) };
        for (const watcher of audience) watcher.put(reading);
      } catch (error) {
        for (const watcher of audience) {
          watcher.fail(error);
          this.#leave(watcher);
        }
      }
      await pause(MIN_GAP_MS, signal);
      if (signal.aborted) return;
      const timer = setTimeout(() => nudges.put(true), POLL_MS - MIN_GAP_MS);
      await nudges.take();
      clearTimeout(timer);
    }
  }

  async #followEvents(nudges: LatestValue<true>, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // Events only hasten the poll. Whether the node is lost is for the next read to say.
      await this.#node.watchChanges(() => nudges.put(true), signal).catch(() => undefined);
      nudges.put(true);
      await pause(POLL_MS, signal);
    }
  }
}
