import type { GraphChannel } from "../../../core/graph/gossip.js";
import type { GraphSource } from "./source.js";

/** LND does not say when a subscription has begun, so a change in its first instant can be missed. */
const KEEP_MS = 60_000;

/** The policies of our own channels. They are kept while the graph's stream would tell of a change. */
export class OwnEdges {
  readonly #source: Pick<GraphSource, "channel">;
  #kept: Map<bigint, { edge?: GraphChannel }> | undefined;
  #keptSinceMs = 0;

  constructor(source: Pick<GraphSource, "channel">) {
    this.#source = source;
  }

  async read(shortChannelId: bigint): Promise<GraphChannel | undefined> {
    if (this.#kept && performance.now() - this.#keptSinceMs > KEEP_MS) this.keep();
    const known = this.#kept?.get(shortChannelId)?.edge;
    if (known) return known;
    // Entered before the read, so that a change during the read drops its result.
    const entry: { edge?: GraphChannel } = {};
    this.#kept?.set(shortChannelId, entry);
    entry.edge = await this.#source.channel(shortChannelId);
    return entry.edge;
  }

  keep(): void {
    this.#kept = new Map();
    this.#keptSinceMs = performance.now();
  }

  stopKeeping(): void {
    this.#kept = undefined;
  }

  forget(shortChannelId: bigint): void {
    this.#kept?.delete(shortChannelId);
  }
}
