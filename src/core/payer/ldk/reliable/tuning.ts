/** The reliable strategy's tuned constants. After changing one, run the reliability benchmark. */
import type { Style } from "../router/payment-state.js";

/** Edges taken for lying on a route that is close to the best. */
export const NEAR_BEST_EDGES = 250;
/** Ways out of our peers and into the payee, taken however dear: when they fail there are no others. */
export const DOORS_PER_END = 30;
/** A channel that carries less than this share of the amount is no help. */
export const LEAST_SHARE = 1 / 32;
/** Under the router's own weight of 1, because a small budget drives it to cheap routes that score worse. */
export const PENALTY_WEIGHT = 0.5;

/** ldk-server retries for ten seconds, which is about this many tries. */
export const MAX_TRIES = 10;
/** A run stops once the chance of getting that far is less. */
export const NEGLIGIBLE = 0.002;

/** Nodes commonly announce 99%, 90% or 45% of a channel's capacity as their maximum. */
export const CAPACITY_PER_MAXIMUM = 1.1;

/** The exchange rate: stranding 1% of the amount is as bad as failing this many times in a hundred. */
export const LOSS_PER_SHARE_STRANDED = 4;
/** Money held back and then spent on fees is lost too, but it leaves the wallet empty. */
export const WEIGHT_OF_FEES = 0.5;
/** What another style must gain over LDK's default, so that noise does not choose it. */
export const COST_OF_STYLE = 0.001;
/**
 * The router's greed makes a split fragile: under scores that differ from ours, a budget that only just
 * covers it often finds nothing. This is the risk put on that, and the margin that avoids it.
 */
export const COST_OF_CRAMPING = 0.02;
export const SPLIT_MARGIN = 1.1;

/** Shares of the amount to hold back, in millionths. */
export const RUNGS_PPM = [0n, 80n, 300n, 1200n, 5000n, 20_000n];
/** Tried only where the router finds no route with less. */
export const LAST_RESORTS_PPM = [45_000n, 90_000n];
/** Among many routes, an amount fitted more closely than this would fail on the model's errors. */
export const RESOLUTION_PPM = 40n;
/**
 * A router with a past strays from the simulated routes, and on a small payment one more base fee is then
 * enough to fail it. So two usual base fees are added, within a share of the amount, to a thin budget.
 */
export const CUSHION_MSAT = 2200n;
export const MOST_CUSHION_PPM = 1250n;
/** A budget this far over the cheapest fee is not thin. */
export const AMPLE_MSAT = 50_000n;

const style = (maxPathCount: number, maxChannelSaturationPowerOfHalf: number): Style => ({
  maxPathCount,
  maxChannelSaturationPowerOfHalf,
});
/**
 * LDK's default first. One path avoids paying base fees twice. A high path count does not ask for many
 * parts: it lets the router use a small channel of ours, or the sliver of budget that is left in one.
 */
export const STYLES = [
  style(10, 2),
  style(10, 0),
  style(1, 2),
  style(1, 0),
  style(1, 4),
  style(250, 1),
  style(250, 3),
];

/** Every candidate gets a few runs, and the best of them get more. */
export const SURVEY_RUNS = 2;
export const SHORTLIST = { size: 8, runs: 8 };
export const FINAL = { size: 3, runs: 24 };
/** Past this much work the choice is made from what is known. */
export const MAX_STEPS = 1_500_000;

/** A choice that fails its audit is made again on a wider subgraph, this many times at most. */
export const MAX_WIDENINGS = 4;
/** Each costs a call to the node before the answer goes out. */
export const MAX_CHANNELS_TO_RECHECK = 24;
