import { SendableError } from "../../core/errors.js";
import type { RouteEstimate } from "../../core/estimate/estimate.js";
import { fingerprint } from "../fingerprint.js";
import type { Search } from "./pool.js";
import type { SearchQuery } from "./protocol.js";

interface Remembered {
  readonly graph: SearchQuery["graph"];
  readonly learned: SearchQuery["learned"];
  readonly key: string;
  readonly result: Promise<RouteEstimate>;
  readonly stop: AbortController;
}

/**
 * Repeats the last search's answer while the graph, the scores and the question are the same, which is sound
 * because the search is a pure function. A search outlives its caller, so that the next poll finds
 * the answer that this one gave up on. Once a newer question replaces it, it is stopped as soon as
 * its callers have waited their `patienceMs`.
 */
export function rememberLastSearch(search: Search, patienceMs: number): Search {
  let last: Remembered | undefined;
  return (query) => {
    const { graph, learned, ...question } = query;
    const key = fingerprint(question);
    if (last?.graph === graph && last.learned === learned && last.key === key) return last.result;

    const outdated = last?.stop;
    setTimeout(
      () => outdated?.abort(new SendableError("CANCELLED", "The balance has changed.")),
      patienceMs,
    ).unref();
    const stop = new AbortController();
    const result = search(query, stop.signal);
    last = { graph, learned, key, result, stop };
    result.catch(() => {
      if (last?.result === result) last = undefined;
    });
    return result;
  };
}
