import type { Logger } from "pino";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import { type Graph, GraphBuilder } from "../../../core/graph/graph.js";
import { forEachBounded } from "../../bounded.js";
import { inSlices } from "../../slices.js";
import { abortable } from "../abortable.js";
import type { LdkServerApi } from "../api.js";

export type GraphSource = Pick<LdkServerApi, "listGraphChannelIds" | "getGraphChannel">;
/** Channels as the node gave them, by short id; undefined for one that is gone. */
export type ChannelReads = ReadonlyMap<bigint, GraphChannel | undefined>;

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
  #listed: readonly bigint[] = [];
  #loggedAtMs = performance.now();

  constructor(source: GraphSource, logger: Logger) {
    this.#source = source;
    this.#logger = logger;
  }

  get readCount(): number {
    return this.#read.size;
  }

  /** The channels that the node had when it last listed them. */
  get listed(): readonly bigint[] {
    return this.#listed;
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

  /** The graph as it was read. Corrections can still come while it is laid out. */
  build(): Promise<Graph> {
    return inSlices(this.#builder.buildInSteps());
  }

  get corrections(): ChannelReads {
    return this.#corrections;
  }

  /** False if a listed channel had vanished by its turn. */
  async #readListed(signal: AbortSignal): Promise<boolean> {
    const listed = await this.#source.listGraphChannelIds(signal);
    this.#listed = listed;
    if (this.#read.size > 0) this.#forgetAllBut(new Set(listed));
    let isWhole = true;
    const read = async (shortChannelId: bigint): Promise<void> => {
      signal.throwIfAborted();
      if (this.#read.has(shortChannelId)) return;
      // This read is newer than any correction so far.
      this.#corrections.delete(shortChannelId);
      const channel = await this.#source.getGraphChannel(shortChannelId);
      if (channel === undefined) {
        isWhole = false;
        // The builder may still hold it from before the node dropped and listed it again.
        if (!this.#corrections.has(shortChannelId)) this.correct(shortChannelId, undefined);
        return;
      }
      this.#builder.add(channel);
      this.#read.add(shortChannelId);
      this.#logProgress();
    };
    // One listener for the whole load costs less than one for each call.
    await abortable<void>(signal, (resolve, reject) =>
      forEachBounded(listed, READS_IN_FLIGHT, read).then(resolve, reject),
    );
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
    this.#logger.info({ read: this.readCount, channels: this.#listed.length }, "loading the graph");
  }
}
