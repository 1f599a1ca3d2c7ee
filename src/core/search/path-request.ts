import type { Path } from "../graph/payment.js";
import type { Prices } from "./split-program.js";

export interface PathRequest {
  /** The part in mind. Base fees are spread over it. */
  readonly sizeMsat: number;
  /** Edges with a higher minimum are left out. By default, the size. */
  readonly maxMinimumMsat?: number;
  /** A path must be able to deliver this much. */
  readonly narrowestMsat: number;
  /** With prices, seek the least cost per msat delivered. Without, seek the most delivered. */
  readonly prices?: Pick<Prices, "spend" | "edgePrices">;
  /** Give up at this cost. */
  readonly maxPrice?: number;
}

export interface Found {
  /** The best path, then others that the search came across. */
  readonly paths: Path[];
  /** Of the best path. */
  readonly mostMsat: number;
}

/** The prices under which the cheapest path is simply the one with the lowest fees. */
export const FEES_ONLY: NonNullable<PathRequest["prices"]> = { spend: 1, edgePrices: new Map() };
