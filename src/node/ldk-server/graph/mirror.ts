import type { Logger } from "pino";
import { messageOf, SendableError } from "../../../core/errors.js";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import { type Graph, graphHolds } from "../../../core/graph/graph.js";
import { Alarm } from "../../alarm.js";
import type { Doubts, GraphCopy, GraphSnapshot } from "../../node-client.js";
import { SharedReads } from "../../shared-reads.js";
import { abortable } from "../abortable.js";
import type { GraphNode, LdkServerApi } from "../api.js";
import { LatestGraph } from "./latest.js";
import { Listing } from "./listing.js";
import { GraphLoad, type GraphSource } from "./load.js";
import { readDoubted } from "./recheck.js";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
/** After an outage this long, what a load had read is too old to build on. */
const RESUME_WITHIN_MS = 120_000;
/** Between loads the node's channels are listed, which takes one call, at intervals that double. */
const FIRST_LIST_MS = 1000;
const LAST_LIST_MS = 30_000;
const LAST_LIST_WHILE_EMPTY_MS = 4000;
const LAST_CHANGED_COUNT = 16;

export interface GraphMirrorOptions {
  /** For whole loads. It should have a connection to itself. */
  readonly bulkClient: GraphSource;
  /** For `recheck`, on which a caller waits. */
  readonly client: Pick<LdkServerApi, "getGraphChannel" | "getGraphNode">;
  /** From the end of one load to the start of the next. Only a load shows all changed terms. */
  readonly refreshIntervalMs: number;
  readonly logger: Logger;
}

interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** A copy of the node's graph, loaded in the background, and mended between loads. */
export class GraphMirror implements GraphCopy {
  readonly #options: GraphMirrorOptions;
  readonly #stopping = new AbortController();
  readonly #alarm = new Alarm();
  readonly #latest = new LatestGraph();
  readonly #channelReads = new SharedReads((id: bigint) => this.#reread(id));
  readonly #nodeReads = new SharedReads((nodeId: string) => this.#options.client.getGraphNode(nodeId));
  #running: Promise<void> | undefined;
  #load: GraphLoad | undefined;
  /** Callers of `refreshNow`: those for whom the load under way is new enough, and those who came later. */
  #served: Waiter[] = [];
  #waiting: Waiter[] = [];
  /** The channels that `recheck` last found changed. One that went down is the likeliest to be back. */
  #lastChanged: readonly bigint[] = [];
  #listEveryMs = FIRST_LIST_MS;

  constructor(options: GraphMirrorOptions) {
    this.#options = options;
  }

  start(): void {
    this.#running ??= this.#run();
  }

  /** Ends the background work for good. The last graph stays readable. */
  async stop(): Promise<void> {
    this.#stopping.abort(new SendableError("SHUTTING_DOWN", "Sendable is stopping. Ask again."));
    for (const waiter of [...this.#served, ...this.#waiting]) waiter.reject(this.#stopping.signal.reason);
    await this.#running;
  }

  current(): GraphSnapshot | undefined {
    return this.#latest.snapshot;
  }

  refreshNow(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#stopping.signal.throwIfAborted();
      this.#waiting.push({ resolve, reject });
      this.#alarm.ring();
      this.start();
    });
  }

  readNode(nodeId: string, signal?: AbortSignal): Promise<GraphNode | undefined> {
    return abortable(signal, (resolve, reject) => this.#nodeReads.get(nodeId).then(resolve, reject));
  }

  async recheck(searched: Graph, doubts: Doubts, signal?: AbortSignal): Promise<boolean> {
    if (this.current() === undefined) return false;
    const { shortChannelIds, hardToReach } = doubts;
    const mayBeBack = hardToReach.length > 0 ? this.#lastChanged : [];
    const reader = {
      readChannel: (id: bigint): Promise<GraphChannel | undefined> =>
        abortable(signal, (resolve, reject) => this.#channelReads.get(id).then(resolve, reject)),
      readNode: (nodeId: string): Promise<GraphNode | undefined> => this.readNode(nodeId, signal),
    };
    const fresh = await readDoubted(reader, searched, {
      shortChannelIds: [...shortChannelIds, ...mayBeBack],
      hardToReach,
    });
    const stale = [...fresh.keys()].filter((id) => !graphHolds(searched, id, fresh.get(id)));
    if (stale.length > 0 || this.current()?.graph !== searched) await this.#latest.patch(fresh);
    this.#lastChanged = [...new Set([...stale, ...this.#lastChanged])].slice(0, LAST_CHANGED_COUNT);
    return stale.length > 0;
  }

  async #reread(shortChannelId: bigint): Promise<GraphChannel | undefined> {
    const channel = await this.#options.client.getGraphChannel(shortChannelId);
    this.#load?.correct(shortChannelId, channel);
    return channel;
  }

  async #run(): Promise<void> {
    for (let listing = await this.#refresh(); listing; listing = await this.#refresh())
      await this.#follow(listing);
  }

  /** Loads the graph, trying until it works. Undefined once stopped. */
  async #refresh(): Promise<Listing | undefined> {
    const { bulkClient, logger } = this.#options;
    const { signal } = this.#stopping;
    let outage: { sinceMs: number; readCount: number; retryMs: number; detail?: string } | undefined;
    while (!signal.aborted) {
      if (this.#load === undefined) this.#served.push(...this.#waiting.splice(0));
      this.#load ??= new GraphLoad(bulkClient, logger);
      const load = this.#load;
      try {
        await load.run(signal);
        const listing = await Listing.of(bulkClient, load.listed);
        await this.#swapIn(load);
        return listing;
      } catch (error) {
        if (signal.aborted) break;
        const { readCount } = load;
        if (outage === undefined || readCount > outage.readCount) {
          outage = { sinceMs: performance.now(), readCount, retryMs: FIRST_RETRY_MS };
        }
        const detail = messageOf(error);
        if (detail !== outage.detail) logger.warn({ detail, read: readCount }, "the graph load is held up");
        outage.detail = detail;
        if (readCount === 0 || performance.now() - outage.sinceMs > RESUME_WITHIN_MS) {
          this.#load = undefined;
          outage.readCount = 0;
        }
        await this.#alarm.sleep(outage.retryMs, signal);
        outage.retryMs = Math.min(2 * outage.retryMs, LAST_RETRY_MS);
      }
    }
    return undefined;
  }

  async #swapIn(load: GraphLoad): Promise<void> {
    const previous = this.current()?.graph;
    await this.#latest.replace(await load.build(), load.corrections, load.startedAt);
    this.#load = undefined;
    const tookMs = Date.now() - load.startedAt.getTime();
    const level = this.current()?.graph === previous ? "debug" : "info";
    this.#options.logger[level]({ channels: load.readCount, tookMs }, "the graph is loaded");
    for (const waiter of this.#served.splice(0)) waiter.resolve();
  }

  /** Takes in new and closed channels until the next load is due or asked for, or the list has drifted. */
  async #follow(listing: Listing): Promise<void> {
    const { refreshIntervalMs } = this.#options;
    const { signal } = this.#stopping;
    const dueAtMs = performance.now() + refreshIntervalMs;
    const longestMs = listing.loadedCount === 0 ? LAST_LIST_WHILE_EMPTY_MS : LAST_LIST_MS;
    const isInterrupted = (): boolean => signal.aborted || this.#waiting.length > 0;
    while (!isInterrupted()) {
      const leftMs = dueAtMs - performance.now();
      const pauseMs = Math.min(this.#listEveryMs, longestMs);
      await this.#alarm.sleep(Math.min(leftMs, pauseMs), signal);
      if (leftMs <= pauseMs || isInterrupted()) return;
      // A node that cannot be read is reported by the calls that need it.
      const hasDrifted = await this.#catchUp(listing).catch(() => false);
      this.#listEveryMs = hasDrifted ? FIRST_LIST_MS : 2 * pauseMs;
      if (hasDrifted) return;
    }
  }

  /** True if only a whole load will do. */
  async #catchUp(listing: Listing): Promise<boolean> {
    const checkedAt = new Date();
    const reads = await listing.readChanges(this.#stopping.signal);
    if (reads) await this.#latest.patch(reads, checkedAt);
    return reads === undefined;
  }
}
