import type { Logger } from "pino";
import { messageOf, SendableError } from "../../../core/errors.js";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import {
  type Graph,
  graphHolds,
  patchGraph,
  sameGraph,
  unusableChannelsInto,
} from "../../../core/graph/graph.js";
import { forEachBounded } from "../../bounded.js";
import type { Doubts, GraphCopy, GraphSnapshot } from "../../node-client.js";
import { GraphLoad, type GraphSource, READS_IN_FLIGHT } from "./load.js";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
/** After an outage this long, what a load had read is too old to build on. */
const RESUME_WITHIN_MS = 120_000;
/** Between loads the node's channels are counted, which takes one call, at intervals that double. */
const FIRST_COUNT_MS = 1000;
const LAST_COUNT_MS = 60_000;
const LAST_COUNT_WHILE_EMPTY_MS = 4000;
/** A count that has moved by more than this share means a node that is still syncing its gossip. */
const DRIFT = 0.05;
const LAST_CHANGED_COUNT = 16;
const MAX_CLOSED_WAYS_IN = 16;

export interface GraphMirrorOptions {
  /** For whole loads. It should have a connection to itself. */
  readonly bulkClient: GraphSource;
  /** For `recheck`, on which a caller waits. */
  readonly client: Pick<GraphSource, "getGraphChannel">;
  /** From the end of one load to the start of the next. */
  readonly refreshIntervalMs: number;
  readonly logger: Logger;
}

interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** A copy of the node's graph, loaded in the background and only ever replaced whole. */
export class GraphMirror implements GraphCopy {
  readonly #options: GraphMirrorOptions;
  readonly #stopping = new AbortController();
  #running: Promise<void> | undefined;
  #snapshot: GraphSnapshot | undefined;
  #load: GraphLoad | undefined;
  /** Callers of `refreshNow`: those for whom the load under way is new enough, and those who came later. */
  #served: Waiter[] = [];
  #waiting: Waiter[] = [];
  #wake: (() => void) | undefined;
  /** The channels that `recheck` last found changed. One that went down is the likeliest to be back. */
  #lastChanged: readonly bigint[] = [];
  #countEveryMs = FIRST_COUNT_MS;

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
    this.#wake?.();
    await this.#running;
  }

  current(): GraphSnapshot | undefined {
    return this.#snapshot;
  }

  refreshNow(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#stopping.signal.throwIfAborted();
      this.#waiting.push({ resolve, reject });
      this.#wake?.();
      this.start();
    });
  }

  async recheck(searched: Graph, doubts: Doubts, signal?: AbortSignal): Promise<boolean> {
    const mayHelp =
      doubts.hardToReach.length > 0
        ? [...this.#lastChanged, ...closedWaysIn(searched, doubts.hardToReach)]
        : [];
    const shortChannelIds = [...doubts.shortChannelIds, ...mayHelp];
    const fresh = new Map<bigint, GraphChannel | undefined>();
    await forEachBounded(new Set(shortChannelIds), READS_IN_FLIGHT, async (shortChannelId) => {
      const channel = await this.#options.client.getGraphChannel(shortChannelId, signal);
      fresh.set(shortChannelId, channel);
      this.#load?.correct(shortChannelId, channel);
    });
    const stale = changesTo(searched, fresh);
    const snapshot = this.#snapshot;
    if (snapshot !== undefined) {
      const changes = snapshot.graph === searched ? stale : changesTo(snapshot.graph, fresh);
      if (changes.size > 0) this.#snapshot = { ...snapshot, graph: patchGraph(snapshot.graph, changes) };
    }
    this.#lastChanged = [...new Set([...stale.keys(), ...this.#lastChanged])].slice(0, LAST_CHANGED_COUNT);
    return stale.size > 0;
  }

  async #run(): Promise<void> {
    while (!this.#stopping.signal.aborted) await this.#rest(await this.#refresh());
  }

  /** Loads the graph, trying until it works, and gives the number of channels that the node listed. */
  async #refresh(): Promise<number> {
    const { bulkClient, logger } = this.#options;
    const { signal } = this.#stopping;
    let outage: { sinceMs: number; readCount: number; retryMs: number; detail?: string } | undefined;
    while (!signal.aborted) {
      if (this.#load === undefined) this.#served.push(...this.#waiting.splice(0));
      this.#load ??= new GraphLoad(bulkClient, logger);
      const load = this.#load;
      try {
        await load.run(signal);
        this.#swapIn(load);
        return load.listedCount;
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
        await this.#sleep(outage.retryMs);
        outage.retryMs = Math.min(2 * outage.retryMs, LAST_RETRY_MS);
      }
    }
    return 0;
  }

  #swapIn(load: GraphLoad): void {
    const built = load.build();
    const previous = this.#snapshot?.graph;
    const graph = previous !== undefined && sameGraph(previous, built) ? previous : built;
    this.#snapshot = { graph, syncedAt: load.startedAt };
    this.#load = undefined;
    const tookMs = Date.now() - load.startedAt.getTime();
    const level = graph === previous ? "debug" : "info";
    this.#options.logger[level]({ channels: load.readCount, tookMs }, "the graph is loaded");
    for (const waiter of this.#served.splice(0)) waiter.resolve();
  }

  /** Waits until the next load is due or asked for, or the node's graph has plainly changed in size. */
  async #rest(loadedCount: number): Promise<void> {
    const { bulkClient, refreshIntervalMs } = this.#options;
    const { signal } = this.#stopping;
    const dueAtMs = performance.now() + refreshIntervalMs;
    const longestMs = loadedCount === 0 ? LAST_COUNT_WHILE_EMPTY_MS : LAST_COUNT_MS;
    const isInterrupted = (): boolean => signal.aborted || this.#waiting.length > 0;
    while (!isInterrupted()) {
      const leftMs = dueAtMs - performance.now();
      const pauseMs = Math.min(this.#countEveryMs, longestMs);
      await this.#sleep(Math.min(leftMs, pauseMs));
      if (leftMs <= pauseMs || isInterrupted()) return;
      // A node that cannot be read is reported by the calls that need it.
      const ids = await bulkClient.listGraphChannelIds(signal).catch(() => undefined);
      const hasDrifted = ids !== undefined && Math.abs(ids.length - loadedCount) > DRIFT * loadedCount;
      this.#countEveryMs = hasDrifted ? FIRST_COUNT_MS : 2 * pauseMs;
      if (hasDrifted) return;
    }
  }

  /** Cut short by `stop` and `refreshNow`. */
  #sleep(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(durationMs, 0));
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

function changesTo(
  graph: Graph,
  channels: ReadonlyMap<bigint, GraphChannel | undefined>,
): Map<bigint, GraphChannel | undefined> {
  return new Map(
    [...channels].filter(([shortChannelId, channel]) => !graphHolds(graph, shortChannelId, channel)),
  );
}

/** The newest channels into some nodes that were down at the last load, as all are while one is offline. */
function closedWaysIn(graph: Graph, nodeIds: readonly string[]): bigint[] {
  return nodeIds
    .flatMap((nodeId) => unusableChannelsInto(graph, nodeId))
    .sort((a, b) => Number(b - a))
    .slice(0, MAX_CLOSED_WAYS_IN);
}
