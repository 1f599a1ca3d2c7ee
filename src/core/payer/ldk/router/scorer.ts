/**
 * What LDK's default scorer charges for a public hop, on top of its fee: `ProbabilisticScorer` of the
 * `lightning` crate 0.2, for a node with no payment history. Penalties are in msat but are never paid.
 */

const BASE_PENALTY_MSAT = 1024;
const BASE_PENALTY_RATE = 131_072 / 2 ** 30;
/** Per tenfold drop in the odds of getting through. */
const ODDS_PENALTY_MSAT = 10_000;
const ODDS_PENALTY_RATE = 1250 / 2 ** 20;
/** For a hop whose maximum is half its capacity or more. */
const ANTI_PROBING_PENALTY_MSAT = 250;
const IMPOSSIBLE_PENALTY_MSAT = 1e11;
/** The odds of a channel that has never carried anything are divided by this. */
const UNPROVEN_DISCOUNT = 78 / 64;

/** Logarithms are in 2048ths, and the scorer counts no more than two powers of ten. */
const LOG_UNIT = 2048;
const WORST_LOG = 2 * LOG_UNIT;
const ODDS_SCALE = 2 ** 29;
/** The scorer reads only a number's top seven bits. Its rounding decides between close routes. */
const LOG_TABLE = Uint16Array.from({ length: 31 * 64 }, (_, index) =>
  Math.round(LOG_UNIT * Math.log10(2 ** (index >> 6) * (1 + (index & 63) / 64))),
);
const UNPROVEN_LOG = scaledLog(UNPROVEN_DISCOUNT);

/** The scorer's prior: the chance that a channel holds a share of its capacity. Balances sit near the ends. */
export function priorOdds(share: number): number {
  const offset = share - 0.5;
  const fourth = offset * offset * offset * offset;
  return 0.5 - offset / 2 - 128 * offset * fourth * fourth;
}

/**
 * `capacityMsat` is Infinity where gossip does not tell, and the maximum then stands in for it.
 * `provenMsat` is what the hop carried in an earlier try that failed further on.
 */
export function penaltyMsat(
  amountMsat: number,
  inFlightMsat: number,
  provenMsat: number,
  maximumMsat: number,
  capacityMsat: number,
): number {
  const sizeMsat = capacityMsat === Number.POSITIVE_INFINITY ? maximumMsat : capacityMsat;
  const share = (amountMsat + inFlightMsat) / sizeMsat;
  const log = share >= 1 ? WORST_LOG : Math.min(WORST_LOG, negativeLog(share, provenMsat / sizeMsat));
  return (
    BASE_PENALTY_MSAT +
    Math.floor(amountMsat * BASE_PENALTY_RATE) +
    Math.floor((log * ODDS_PENALTY_MSAT) / LOG_UNIT) +
    Math.floor((log * ODDS_PENALTY_RATE * amountMsat) / LOG_UNIT) +
    (2 * maximumMsat >= capacityMsat ? ANTI_PROBING_PENALTY_MSAT : 0) +
    (share >= 1 ? IMPOSSIBLE_PENALTY_MSAT : 0)
  );
}

function negativeLog(share: number, provenShare: number): number {
  if (provenShare < 2 ** -14) return UNPROVEN_LOG - scaledLog(priorOdds(share));
  // The scorer's history keeps a proven amount only as the floor of its bucket.
  const floor =
    provenShare < 1 / 8 ? 2 ** Math.floor(Math.log2(provenShare)) : Math.floor(provenShare * 8) / 8;
  return share <= floor ? 0 : scaledLog(1) - scaledLog(priorOdds(share) / priorOdds(floor));
}

function scaledLog(odds: number): number {
  const scaled = Math.floor(odds * ODDS_SCALE) + 1;
  const topBit = 31 - Math.clz32(scaled);
  return LOG_TABLE[topBit * 64 + ((scaled >> Math.max(topBit - 6, 0)) & 63)];
}
