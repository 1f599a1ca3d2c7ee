import type { Logger } from "pino";
import { messageOf, SendableError } from "../../../core/errors.js";
import type { GraphChannel } from "../../../core/graph/gossip.js";
import { channelCount, type Graph, graphHolds, patchGraph, sameGraph } from "../../../core/graph/graph.js";
import { Alarm } from "../../alarm.js";
import { forEachBounded } from "../../bounded.js";
import type { Doubts, GraphCopy, GraphSnapshot } from "../../node-client.js";
import { asRouted } from "./edges.js";
import { OwnEdges } from "./own-edges.js";
import type { GraphSource } from "./source.js";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
/** A stream that breaks sooner than this after its load may be one that the node refuses. */
const STEADY_MS = 10_000;
/** A patch copies the graph, so changes are gathered for a time that grows with it: 5 s on mainnet. */
const GATHER_MS_PER_CHANNEL = 0.1;
const LEAST_GATHER_MS = 50;
/** Beyond this many changed channels, as while the node syncs its gossip, one dump is cheaper. */
const MAX_PATCH = 5000;
/** Of the changes not yet applied, the most that a caller waits for. */
const MAX_EARLY_READS = 32;
const READS_IN_FLIGHT = 8;

export interface GraphFollowerOptions {
  readonly source: GraphSource;
  /** Between dumps. They catch what the stream does not tell, such as pruned channels. */
  readonly refreshIntervalMs: number;
  readonly logger: Logger;
}

type Changes = Map<bigint, GraphChannel | undefined>;

/** A copy of LND's graph: one dump, then the channels that its stream names, and a new dump if that breaks. */
export class GraphFollower implements GraphCopy {
  readonly ownEdges: OwnEdges;
  readonly #options: GraphFollowerOptions;
  readonly #stopping = new AbortController();
  readonly #alarm = new Alarm();
  /** The channels to read again, with their ends. */
  readonly #changed = new Map<bigint, readonly string[]>();
  /** Callers of `refreshNow`, in the order in which they came. */
  readonly #waiting: { resolve(): void; reject(error: unknown): void }[] = [];
  #running: Promise<void> | undefined;
  #snapshot: GraphSnapshot | undefined;
  #ownNodeId = "";

  constructor(options: GraphFollowerOptions) {
    this.#options = options;
    this.ownEdges = new OwnEdges(options.source);
  }

  start(): void {
    this.#running ??= this.#run();
  }

  /** Ends the background work for good. The last graph stays readable. */
  async stop(): Promise<void> {
    this.#stopping.abort(new SendableError("SHUTTING_DOWN", "Sendable is stopping. Ask again."));
    for (const { reject } of this.#waiting.splice(0)) reject(this.#stopping.signal.reason);
    await this.#running;
  }

  current(): GraphSnapshot | undefined {
    return this.#snapshot;
  }

  async refreshNow(): Promise<void> {
    this.#stopping.signal.throwIfAborted();
    const loaded = new Promise<void>((resolve, reject) => this.#waiting.push({ resolve, reject }));
    this.#alarm.ring();
    this.start();
    return loaded;
  }

  async recheck(searched: Graph, doubts: Doubts, signal?: AbortSignal): Promise<boolean> {
    if (this.#snapshot === undefined) return false;
    const mayHelp = [...this.#changed]
      .filter(([, ends]) => ends.some((end) => doubts.hardToReach.includes(end)))
      .slice(-MAX_EARLY_READS)
      .map(([shortChannelId]) => shortChannelId);
    const fresh = await this.#read(new Set([...doubts.shortChannelIds, ...mayHelp]), signal);
    // A dump or a patch that is under way may be older or newer than these, so they are read once more.
    for (const id of this.#apply(fresh)) if (!this.#changed.has(id)) this.#changed.set(id, []);
    return [...fresh].some(([id, channel]) => !graphHolds(searched, id, channel));
  }

  async #run(): Promise<void> {
    const { logger, refreshIntervalMs } = this.#options;
    const { signal } = this.#stopping;
    let retryMs = FIRST_RETRY_MS;
    let lastDetail: string | undefined;
    while (!signal.aborted) {
      const { cause, loadedAtMs } = await this.#followOneStream();
      if (signal.aborted) return;
      if (loadedAtMs !== undefined && performance.now() - loadedAtMs > STEADY_MS) {
        [retryMs, lastDetail] = [FIRST_RETRY_MS, undefined];
      }
      const detail = messageOf(cause);
      const what = loadedAtMs === undefined ? "the graph load is held up" : "the graph's stream has broken";
      if (detail !== lastDetail) logger.warn({ detail }, what);
      lastDetail = detail;
      // Where the dump works and the stream never does, dumps come ever more rarely.
      retryMs = Math.min(retryMs, loadedAtMs === undefined ? LAST_RETRY_MS : refreshIntervalMs);
      await this.#alarm.sleep(retryMs, signal);
      retryMs *= 2;
    }
  }

  /** Subscribes, loads, and keeps up until the stream breaks or a read fails. */
  async #followOneStream(): Promise<{ cause: unknown; loadedAtMs?: number }> {
    const stream = new AbortController();
    const end = (cause: unknown): void => {
      this.ownEdges.stopKeeping();
      stream.abort(cause);
    };
    const onChange = (shortChannelId: bigint, ends: readonly string[]): void => {
      this.ownEdges.forget(shortChannelId);
      this.#changed.set(shortChannelId, ends);
    };
    const stop = (): void => end(this.#stopping.signal.reason);
    this.#stopping.signal.addEventListener("abort", stop);
    this.ownEdges.keep();
    const following = this.#options.source
      .follow(onChange, stream.signal)
      .then(() => end(new Error("the node ended the stream")), end);

    let loadedAtMs: number | undefined;
    try {
      do {
        await this.#load();
        loadedAtMs ??= performance.now();
        await this.#patchUntilDue(stream.signal);
      } while (!stream.signal.aborted);
    } catch (error) {
      end(error);
    }
    await following;
    this.#stopping.signal.removeEventListener("abort", stop);
    return { cause: stream.signal.reason, loadedAtMs };
  }

  async #load(): Promise<void> {
    const syncedAt = new Date();
    const servedCount = this.#waiting.length;
    this.#changed.clear();
    const { graph: dumped, ownNodeId } = await this.#options.source.dump(this.#stopping.signal);
    const previous = this.#snapshot?.graph;
    const graph = previous !== undefined && sameGraph(previous, dumped) ? previous : dumped;
    this.#snapshot = { graph, syncedAt };
    this.#ownNodeId = ownNodeId;
    const figures = { channels: channelCount(graph), tookMs: Date.now() - syncedAt.getTime() };
    this.#options.logger[graph === previous ? "debug" : "info"](figures, "the graph is loaded");
    for (const { resolve } of this.#waiting.splice(0, servedCount)) resolve();
  }

  async #patchUntilDue(signal: AbortSignal): Promise<void> {
    const dueAtMs = performance.now() + this.#options.refreshIntervalMs;
    const isDue = (): boolean =>
      signal.aborted ||
      this.#waiting.length > 0 ||
      performance.now() >= dueAtMs ||
      this.#changed.size > MAX_PATCH;
    while (!isDue()) {
      const count = this.#snapshot ? channelCount(this.#snapshot.graph) : 0;
      await this.#alarm.sleep(Math.max(GATHER_MS_PER_CHANNEL * count, LEAST_GATHER_MS), signal);
      if (isDue()) return;
      const shortChannelIds = [...this.#changed.keys()];
      const checkedAt = new Date();
      this.#changed.clear();
      this.#apply(await this.#read(shortChannelIds, signal));
      this.#snapshot &&= { ...this.#snapshot, checkedAt };
    }
  }

  /** The stream tells one direction at a time, so a changed channel is read whole. */
  async #read(shortChannelIds: Iterable<bigint>, signal: AbortSignal | undefined): Promise<Changes> {
    const fresh: Changes = new Map();
    await forEachBounded(shortChannelIds, READS_IN_FLIGHT, async (id) => {
      fresh.set(id, asRouted(await this.#options.source.channel(id, signal), this.#ownNodeId));
    });
    return fresh;
  }

  /** Gives the ids of the channels that differed. */
  #apply(fresh: Changes): bigint[] {
    const snapshot = this.#snapshot;
    if (snapshot === undefined) return [];
    const changes = new Map([...fresh].filter(([id, channel]) => !graphHolds(snapshot.graph, id, channel)));
    if (changes.size > 0) this.#snapshot = { ...snapshot, graph: patchGraph(snapshot.graph, changes) };
    return [...changes.keys()];
  }
}
