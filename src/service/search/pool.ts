import { SendableError } from "../../core/errors.js";
import type { RouteEstimate } from "../../core/estimate/estimate.js";
import type { SearchQuery } from "./protocol.js";
import { SearchThread } from "./thread.js";

/** For callers that set no deadline: no search may hold a thread longer. */
const MAX_SEARCH_MS = 10_000;

export type Search = (query: SearchQuery, signal?: AbortSignal) => Promise<RouteEstimate>;

/** Runs searches off the main thread, so that they never stall other calls, behind a bounded queue. */
export class SearchPool {
  readonly #threads: readonly SearchThread[];
  readonly #idle: SearchThread[];
  readonly #queue: ((thread: SearchThread) => void)[] = [];
  readonly #maxQueued: number;
  readonly #onSearch: () => void;
  #closed = false;

  constructor(options: { threads: number; maxQueued: number; onSearch: () => void }) {
    this.#threads = Array.from({ length: options.threads }, () => new SearchThread());
    this.#idle = [...this.#threads];
    this.#maxQueued = options.maxQueued;
    this.#onSearch = options.onSearch;
  }

  get queued(): number {
    return this.#queue.length;
  }

  readonly search: Search = (query, signal) => this.#run(query, signal, false);

  /** Goes to the head of the queue, even a full one. The caller must keep such searches few. */
  readonly searchFirst: Search = (query, signal) => this.#run(query, signal, true);

  async #run(
    query: SearchQuery,
    signal: AbortSignal | undefined,
    goesFirst: boolean,
  ): Promise<RouteEstimate> {
    signal?.throwIfAborted();
    const thread = this.#idle.pop() ?? (await this.#waitForThread(signal, goesFirst));
    let tooLong: SendableError | undefined;
    const interrupt = (): void => thread.interrupt();
    const timer = setTimeout(() => {
      tooLong = new SendableError(
        "DEADLINE_EXCEEDED",
        `The search took over ${MAX_SEARCH_MS} ms. Ask again.`,
      );
      interrupt();
    }, MAX_SEARCH_MS);
    signal?.addEventListener("abort", interrupt);
    try {
      signal?.throwIfAborted();
      if (this.#closed) throw new SendableError("SHUTTING_DOWN", "Sendable is shutting down. Ask again.");
      this.#onSearch();
      return await thread.run(query);
    } catch (error) {
      throw signal?.aborted ? signal.reason : (tooLong ?? error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", interrupt);
      const next = this.#queue.shift();
      if (next) next(thread);
      else this.#idle.push(thread);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#threads.map((thread) => thread.close()));
  }

  #waitForThread(signal: AbortSignal | undefined, goesFirst: boolean): Promise<SearchThread> {
    if (!goesFirst && this.#queue.length >= this.#maxQueued) {
      throw new SendableError(
        "OVERLOADED",
        `${this.#maxQueued} searches are already waiting. Ask again shortly, or raise limits.search_workers.`,
      );
    }
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#queue.splice(this.#queue.indexOf(take), 1);
        reject(signal?.reason);
      };
      const take = (thread: SearchThread): void => {
        signal?.removeEventListener("abort", leave);
        resolve(thread);
      };
      signal?.addEventListener("abort", leave, { once: true });
      if (goesFirst) this.#queue.unshift(take);
      else this.#queue.push(take);
    });
  }
}
