import type { Logger } from "pino";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import { type Graph, GraphBuilder, patchGraph } from "../../../core/graph/graph.js";
import { forEachBounded } from "../../bounded.js";
import type { LdkServerApi } from "../api.js";

export type GraphSource = Pick<LdkServerApi, "listGraphChannelIds" | "getGraphChannel">;

/** Enough to hide a round trip, and few enough that a burst of answers holds the event loop only briefly. */
export const READS_IN_FLIGHT = 32;
const PROGRESS_EVERY_MS = 5000;

/** One reading of the node's whole graph, a channel a call. After a failure it resumes where it was. */
export class GraphLoad {
  readonly startedAt = new Date();
  readonly #source: GraphSource;
  readonly #logger: Logger;
  readonly #builder = new GraphBuilder();
  readonly #read = new Set<bigint>();
  /** What is known to be newer than the builder's entry; undefined for a channel that is gone. */
  readonly #corrections = new Map<bigint, GraphChannel | undefined>();
  #listedCount = 0;
  #loggedAtMs = performance.now();

  constructor(source: GraphSource, logger: Logger) {
    this.#source = source;
    this.#logger = logger;
  }

  get readCount(): number {
    return this.#read.size;
  }

  /** How many channels the node had when it last listed them. */
  get listedCount(): number {
    return this.#listedCount;
  }

  /** Reads what is still missing. If it throws, it can be called again. */
  async run(signal: AbortSignal): Promise<void> {
    // A channel that vanishes may be one of many: the node may have pruned, or restarted with
    // another graph between two calls. A second list tells.
    if (!(await this.#readListed(signal))) await this.#readListed(signal);
  }

  /** Notes a read made elsewhere just now, which this load's earlier read must not undo. */
  correct(shortChannelId: bigint, channel: GraphChannel | undefined): void {
    this.#corrections.set(shortChannelId, channel);
  }

  build(): Graph {
    const gone = new Map<bigint, undefined>();
    for (const [shortChannelId, channel] of this.#corrections) {
      if (channel) this.#builder.add(channel);
      else gone.set(shortChannelId, undefined);
    }
    const graph = this.#builder.build();
    return gone.size === 0 ? graph : patchGraph(graph, gone);
  }

  /** False if a listed channel had vanished by its turn. */
  async #readListed(signal: AbortSignal): Promise<boolean> {
    const listed = await this.#source.listGraphChannelIds(signal);
    this.#listedCount = listed.length;
    if (this.#read.size > 0) this.#forgetAllBut(new Set(listed));
    let isWhole = true;
    await forEachBounded(listed, READS_IN_FLIGHT, async (shortChannelId) => {
      if (this.#read.has(shortChannelId)) return;
      // This read is newer than any correction so far.
      this.#corrections.delete(shortChannelId);
      const channel = await this.#source.getGraphChannel(shortChannelId, signal);
      if (channel === undefined) {
        isWhole = false;
        // The builder may still hold it from before the node dropped and listed it again.
        if (!this.#corrections.has(shortChannelId)) this.correct(shortChannelId, undefined);
        return;
      }
      this.#builder.add(channel);
      this.#read.add(shortChannelId);
      this.#logProgress();
    });
    return isWhole;
  }

  #forgetAllBut(listed: ReadonlySet<bigint>): void {
    for (const shortChannelId of this.#read) {
      if (listed.has(shortChannelId)) continue;
      this.#read.delete(shortChannelId);
      this.correct(shortChannelId, undefined);
    }
  }

  #logProgress(): void {
    if (performance.now() - this.#loggedAtMs < PROGRESS_EVERY_MS) return;
    this.#loggedAtMs = performance.now();
    this.#logger.info({ read: this.readCount, channels: this.#listedCount }, "loading the graph");
  }
}
