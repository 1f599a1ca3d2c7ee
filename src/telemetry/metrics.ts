import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";

/** What the service counts. No metric holds an amount or a destination: /metrics needs no token. */
export class Metrics {
  readonly registry = new Registry();

  readonly calls = this.#counter(
    "calls_total",
    "Finished calls, by OK or error reason.",
    "method",
    "outcome",
  );
  readonly nodeCalls = this.#counter("node_calls_total", "Calls made to the node.", "call");
  readonly nodeErrors = this.#counter("node_errors_total", "Calls to the node that failed.", "reason");
  readonly nodeItemsSkipped = this.#counter(
    "node_items_skipped_total",
    "Garbled or unknown items from the node that were left out.",
    "item",
  );
  readonly searches = this.#counter("searches_total", "Route searches started.");
  readonly fallbacks = this.#counter(
    "fallbacks_total",
    "Balance reads in which the fee buffer stood in for the withdrawal destination.",
    "reason",
  );
  readonly callSeconds = new Histogram({
    name: "sendable_call_duration_seconds",
    help: "Time to answer a call. Streams are left out.",
    labelNames: ["method"],
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
    registers: [this.registry],
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  /** Adds a gauge that is read at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: `sendable_${name}`,
      help,
      registers: [this.registry],
      collect(): void {
        this.set(read());
      },
    });
  }

  #counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `sendable_${name}`, help, labelNames, registers: [this.registry] });
  }
}
