import { Worker } from "node:worker_threads";
import { SendableError } from "../../core/errors.js";
import type { RouteEstimate } from "../../core/estimate/estimate.js";
import type { SearchQuery, SearchReply, SearchWorkerData } from "./protocol.js";

// Node 20 cannot run TypeScript in a thread, so this names the built file from src/ and dist/ alike.
const WORKER_URL = new URL("../../../dist/service/search/worker.js", import.meta.url);

/** One thread that runs one search at a time, and is replaced if it dies. */
export class SearchThread {
  readonly #stopFlag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  #worker: Worker | undefined = this.#spawn();
  #pending: { resolve: (result: RouteEstimate) => void; reject: (error: unknown) => void } | undefined;

  run(query: SearchQuery): Promise<RouteEstimate> {
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject };
      Atomics.store(this.#stopFlag, 0, 0);
      this.#worker ??= this.#spawn();
      this.#worker.postMessage(query);
    });
  }

  /** Asks the running search to give up. Its promise still settles. */
  interrupt(): void {
    Atomics.store(this.#stopFlag, 0, 1);
  }

  async close(): Promise<void> {
    await this.#worker?.terminate();
  }

  #spawn(): Worker {
    const workerData: SearchWorkerData = { stopFlag: this.#stopFlag };
    // A search's garbage dies young; V8's default nursery would add tens of megabytes for nothing.
    const worker = new Worker(WORKER_URL, {
      workerData,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    let cause: unknown;
    worker.on("message", (reply: SearchReply) => {
      if ("result" in reply) this.#pending?.resolve(reply.result);
      else this.#pending?.reject(new SendableError(reply.reason, reply.message));
    });
    worker.on("error", (error) => {
      cause = error;
    });
    worker.on("exit", () => {
      this.#worker = undefined;
      this.#pending?.reject(new Error("The search thread ended", { cause }));
    });
    return worker;
  }
}
