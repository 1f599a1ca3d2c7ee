/** The reliable strategy's tuned constants. After changing one, run the reliability benchmark. */
import type { Style } from "../parameters.js";

/** Edges taken for lying on a route that is close to the best. */
export const NEAR_BEST_EDGES = 250;
/** Ways out of our peers and into the payee, taken however dear: when they fail there are no others. */
export const DOORS_PER_END = 30;
/** In a hard case, the ways on from behind each of those, so that one failure there does not close it. */
export const DETOURS_PER_DOOR = 4;
/** A channel that carries less than this share of the amount is no help. */
export const LEAST_SHARE = 1 / 32;
/** Under the router's own weight of 1, because a small budget drives it to cheap routes that score worse. */
export const PENALTY_WEIGHT = 0.5;

/** ldk-server retries for ten seconds, which is about this many tries. */
export const MAX_TRIES = 10;
/** A run stops once the chance of getting that far is less. */
export const NEGLIGIBLE = 0.002;

/** Nodes commonly announce 99%, 90% or 45% of a channel's capacity as their maximum. */
export const CAPACITY_PER_MAXIMUM = 1.25;

/** Channels that gossip calls live and that forward nothing, as when their node is offline. */
export const DEAD_SHARE = 0.03;
/** How much of the belief in a balance is an even spread. The rest is LDK's prior, which favours the ends. */
export const EVEN_SHARE = 0.4;
/** Balances move, so even a score that is minutes old may be wrong. */
export const TRUST_IN_FRESH_SCORES = 0.98;
export const TRUST_IN_OLDER_SCORES = 0.7;
/** The chance that a hinted channel is dead, and that it is too small for what the payee is sent. */
export const HINT_RISK = { dead: 0.003, tooSmall: 0.095 };
/** What no retry mends and no hop shows: the payee is offline, or the router is not as modelled. */
export const UNFORESEEN_RISK = 0.005;

/** Guesses at what hidden hops charge: shares of the buffer, dealt to the payee's entries in turn. */
export const HIDDEN_FEE_SHARES = [[0], [0.2], [0.2, 0], [0, 0.2], [0.6]];

/** Accounts kept of how earlier attempts failed. */
export const HISTORY_COUNT = 24;
/** The chance that an attempt fails for a reason that the model lacks. It keeps a surprise from proving too much. */
export const UNEXPLAINED_ODDS = 0.005;
/** The same where the node's scores show channels that have just failed, which may be the whole story. */
export const SHOWN_IN_SCORES_ODDS = 0.15;
/** After a failure the runs differ more and the stakes are higher, so there are this many times the runs and steps. */
export const EFFORT_AFTER_FAILURE = 3;
/** A retry less likely than this takes all the budget that it may have: the subgraph lacks the dearest ways. */
export const ODDS_TO_SPARE_BUDGET = 0.9;
/** Under this chance, nothing is left to try. */
export const LEAST_ODDS_TO_RETRY = 0.002;

/** An amount is `lowered` to that chance once it falls under its floor. A drain is worth a long shot, but not twice. */
export const FLOORS = { drain: 0.01, afterFailure: 0.25, lowered: 0.5 };
/** An amount is not lowered under both this fraction of the usual one and this much. */
export const USEFUL = { fraction: 100n, msat: 1_000_000n };
/** Shares of the usual amount to try when lowering it. After these, each is a third of the last. */
export const LOWER_RUNGS_PERCENT = [98n, 95n, 90n, 70n, 40n];
/** Far under a drain there are no slivers to gather, and a higher path count only has the router search for long. */
export const MOST_PATHS_WHEN_LOWERED = 30;
/** A lowered amount is within one part in this many of the largest that has its chance. */
export const LOWER_RESOLUTION = 50n;
/** A subgraph serves amounts and parts down to this many times smaller than the one that it was cut for. */
export const SUBGRAPH_SPAN = 8n;
/** A split less likely than this will come to smaller parts than the subgraph was cut for. */
export const DOUBTFUL_ODDS = 0.7;

/**
 * The exchange rate: a margin of 1% of the amount is as bad as failing this many times in a hundred. A quote's
 * margin is given back, and after a failure arriving is nearly all that counts.
 */
export const LOSS_PER_SHARE = { stranded: 5, reserved: 1.5, afterFailure: 0.3 };
/** A first answer's margin costs twice that rate at this share: a second answer is the better cure for a dear route. */
export const STEEP_SHARE = 0.006;
/** A quote's margins are shares of the amount plus this, as a usual reserve is 1% plus 50 sat. */
export const QUOTE_SCALE_MSAT = 5_000_000n;
/** Money held back and then spent on fees is lost too, but it leaves the wallet empty. */
export const WEIGHT_OF_FEES = 0.5;
/** What another style must gain over the first, so that noise does not choose it. */
export const COST_OF_STYLE = 0.001;
/** A router that may split, and scores a little differently, can take a narrow path and fail to complete it. */
export const COST_OF_SPLITTING = 0.003;
/**
 * The router's greed makes a split fragile: under scores that differ from ours, a budget that only just
 * covers it often finds nothing. This is the risk put on that, and the margin that avoids it.
 */
export const COST_OF_CRAMPING = 0.02;
export const SPLIT_MARGIN = 1.1;

/** Margins to try, in millionths of the amount. */
export const RUNGS_PPM = [0n, 80n, 300n, 1200n, 5000n, 20_000n];
/** The survey starts on this rung, which is near most answers, and goes down only while that costs little worth. */
export const FIRST_RUNG = 3;
export const WORTH_TO_DESCEND = 0.02;
/** Tried only where less is unlikely to get through; the first also after a failure. */
export const LAST_RESORTS_PPM = [45_000n, 90_000n];
/** Among many routes, an amount fitted more closely than this would fail on the model's errors. */
export const RESOLUTION_PPM = 40n;
/**
 * A router with a past strays from the simulated routes, and on a small payment one more base fee is then
 * enough to fail it. So up to two usual base fees are added, within a share of the amount, to a thin budget.
 */
export const CUSHION_MSAT = 2200n;
export const MOST_CUSHION_PPM = 500n;
/** A budget this far over the cheapest fee is not thin. */
export const AMPLE_MSAT = 50_000n;

const style = (maxPathCount: number, maxChannelSaturationPowerOfHalf: number): Style => ({
  maxPathCount,
  maxChannelSaturationPowerOfHalf,
});
/**
 * One path first: it pays no base fee twice, and any router finds it. A high path count does not ask for many
 * parts: it lets the router use a small channel of ours, or the sliver of budget that is left in one.
 */
export const STYLES = [
  style(1, 2),
  style(1, 0),
  style(1, 4),
  style(10, 2),
  style(10, 0),
  style(250, 1),
  style(250, 3),
];
/** Where the tight payment is split: the count that just admits its parts, and one that keeps within a channel's slots. */
export function stylesForSplit(neededCount: number): Style[] {
  return [style(neededCount, 0), style(neededCount, 2), style(30, 0), style(30, 2), style(250, 0)];
}

/** Every candidate gets a few runs, and the best of them get more. */
export const SURVEY_RUNS = 2;
export const SHORTLIST = { size: 8, runs: 8 };
export const FINAL = { size: 3, runs: 24 };
/** Past this much work the choice is made from what is known. */
export const MAX_STEPS = 1_500_000;
/** One forecast gets no more runs than fit in about this much. */
export const STEPS_PER_FORECAST = 300_000;
/** The one that is reported gets this many times as much. */
export const EFFORT_OF_RATING = 4;

/** A choice that fails its audit is made again on a wider subgraph, this many times at most. */
export const MAX_WIDENINGS = 4;
/** Each costs a call to the node before the answer goes out. */
export const MAX_CHANNELS_TO_RECHECK = 24;
