import { priorOdds, type ScoreBook, UNPROVEN_DISCOUNT } from "./score-book.js";

const BASE_PENALTY_MSAT = 1024;
const BASE_PENALTY_RATE = 131_072 / 2 ** 30;
/** Per tenfold drop in the odds of getting through. */
const ODDS_PENALTY_MSAT = 10_000;
const ODDS_PENALTY_RATE = 1250 / 2 ** 20;
/** For a hop whose maximum is half its capacity or more. */
const ANTI_PROBING_PENALTY_MSAT = 250;
const IMPOSSIBLE_PENALTY_MSAT = 1e11;

/** Logarithms are in 2048ths, and the scorer counts no more than two powers of ten. */
const LOG_UNIT = 2048;
const WORST_LOG = 2 * LOG_UNIT;
const ODDS_SCALE = 2 ** 29;
/** The scorer reads only a number's top seven bits. Its rounding decides between close routes. */
const LOG_TABLE = Uint16Array.from({ length: 31 * 64 }, (_, index) =>
  Math.round(LOG_UNIT * Math.log10(2 ** (index >> 6) * (1 + (index & 63) / 64))),
);
const UNPROVEN_LOG = scaledLog(UNPROVEN_DISCOUNT);

/**
 * What LDK's default scorer charges for a public hop, on top of its fee: `ProbabilisticScorer` of the
 * `lightning` crate 0.2. Penalties are in msat but are never paid.
 */
export class Scorer {
  /** With `forgetsFresh` it scores as it did before the payouts of the last few minutes. */
  constructor(
    readonly book?: ScoreBook,
    readonly forgetsFresh = false,
  ) {}

  /**
   * `capacityMsat` is Infinity where gossip does not tell, and the maximum then stands in for it.
   * `provenMsat` is what the hop carried in an earlier try that failed further on.
   */
  penaltyMsat(
    edge: number,
    amountMsat: number,
    inFlightMsat: number,
    provenMsat: number,
    maximumMsat: number,
    capacityMsat: number,
  ): number {
    const { book } = this;
    const sizeMsat = capacityMsat === Number.POSITIVE_INFINITY ? maximumMsat : capacityMsat;
    const loadMsat = amountMsat + inFlightMsat;
    const share = loadMsat / sizeMsat;
    let log = share >= 1 ? WORST_LOG : negativeLog(share, provenMsat / sizeMsat);
    let isImpossible = share >= 1;
    if (!isImpossible && book?.has(edge) && !(this.forgetsFresh && book.isFresh(edge))) {
      const odds = book.historicOdds(edge, share);
      if (odds >= 0)
        log = Math.min(scaledLog(1) - scaledLog(Math.min(odds, 1)), provenMsat > 0 ? log : WORST_LOG);
      isImpossible = loadMsat >= sizeMsat - book.shortByMsat(edge) && loadMsat > provenMsat;
    }
    log = Math.min(log, WORST_LOG);
    return (
      leastPenaltyMsat(amountMsat) +
      Math.floor((log * ODDS_PENALTY_MSAT) / LOG_UNIT) +
      Math.floor((log * ODDS_PENALTY_RATE * amountMsat) / LOG_UNIT) +
      +(2 * maximumMsat >= capacityMsat) * ANTI_PROBING_PENALTY_MSAT +
      (isImpossible ? IMPOSSIBLE_PENALTY_MSAT : 0)
    );
  }
}

/** What every public hop is charged, however well it scores. */
export function leastPenaltyMsat(amountMsat: number): number {
  return BASE_PENALTY_MSAT + Math.floor(amountMsat * BASE_PENALTY_RATE);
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
