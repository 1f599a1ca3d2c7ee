import { constants, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { SendableError } from "../../core/errors.js";
import { estimateToDestination } from "../../core/estimate/estimate.js";
import { quoteToDestination } from "../../core/estimate/quote.js";
import type { SearchQuery, SearchReply, SearchWorkerData } from "./protocol.js";

const { stopFlag } = workerData as SearchWorkerData;

// On Linux a priority belongs to the thread, so on a full machine searches yield to GetBalance.
// Elsewhere it would slow the whole process.
if (process.platform === "linux") {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The process is already below that, or its sandbox forbids the call.
  }
}

/** Any other error is a bug: it ends the thread, and the pool reports it and starts another. */
function search(query: SearchQuery): SearchReply {
  try {
    const { amountMsat } = query;
    const stoppable = { ...query, shouldStop: () => Atomics.load(stopFlag, 0) !== 0 };
    return {
      result:
        amountMsat === undefined
          ? estimateToDestination(stoppable)
          : quoteToDestination({ ...stoppable, amountMsat }),
    };
  } catch (error) {
    if (error instanceof SendableError) return { reason: error.reason, message: error.message };
    throw error;
  }
}

parentPort?.on("message", (query: SearchQuery) => parentPort?.postMessage(search(query)));
