import type { Logger } from "pino";
import type { Metrics } from "../telemetry/metrics.js";

const LOG_EVERY_MS = 600_000;

/**
 * Makes what was left out visible. An item stays garbled from read to read, so every skip is counted,
 * but each kind of item is logged once in ten minutes.
 */
export class SkippedItems {
  readonly #logger: Logger;
  readonly #metrics: Metrics;
  readonly #kinds = new Map<string, { loggedAtMs: number; count: number }>();

  constructor(logger: Logger, metrics: Metrics) {
    this.#logger = logger;
    this.#metrics = metrics;
  }

  /** `item` is a metric's label, so it comes from a fixed set. */
  note(item: string, detail: string): void {
    this.#metrics.nodeItemsSkipped.inc({ item });
    const kind = this.#kinds.get(item) ?? { loggedAtMs: Number.NEGATIVE_INFINITY, count: 0 };
    this.#kinds.set(item, kind);
    kind.count++;
    if (performance.now() - kind.loggedAtMs < LOG_EVERY_MS) return;
    this.#logger.warn({ item, detail, count: kind.count }, "an item that cannot be read is left out");
    this.#kinds.set(item, { loggedAtMs: performance.now(), count: 0 });
  }
}
