import type { RouteEstimate } from "../core/route-estimate.js";
import { fingerprint } from "./fingerprint.js";
import type { Search } from "./search-pool.js";
import type { SearchQuery } from "./search-protocol.js";

/**
 * Repeats the last search's answer while the graph and the question are the same, which is sound
 * because the search is a pure function. A search outlives its
 * caller, so that the next poll finds the answer that this one gave up waiting for.
 */
export function rememberLastSearch(search: Search): Search {
  let last: { graph: SearchQuery["graph"]; key: string; result: Promise<RouteEstimate> } | undefined;
  return (query) => {
    const { graph, ...question } = query;
    const key = fingerprint(question);
    if (last?.graph === graph && last.key === key) return last.result;
    const result = search(query);
    last = { graph, key, result };
    result.catch(() => {
      if (last?.result === result) last = undefined;
    });
    return result;
  };
}
