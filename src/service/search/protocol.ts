import type { ErrorReason } from "../../core/errors.js";
import type { RouteEstimate } from "../../core/estimate/estimate.js";
import type { RouteQuery } from "../../core/estimate/query.js";

/** What crosses to a search thread. The arrays of the graph and the scores are shared, not copied. */
export type SearchQuery = Omit<RouteQuery, "shouldStop"> & {
  /** Makes it a quote. */ readonly amountMsat?: bigint;
};

export type SearchReply =
  { readonly result: RouteEstimate } | { readonly reason: ErrorReason; readonly message: string };

export interface SearchWorkerData {
  /** One shared cell. While it is not 0, the running search is unwanted. */
  readonly stopFlag: Int32Array;
}
