import type { Graph } from "../../../graph/graph.js";
import type { Hop } from "../router/network.js";
import { priorOdds, type ScoreBook } from "../router/score-book.js";
import type { Scorer } from "../router/scorer.js";
import * as tuning from "./tuning.js";

/** What we believe of a hidden balance: the chance that another node's channel forwards a positive amount. */
export type Belief = (hop: Hop, amountMsat: number) => number;

/** `hintedMsat` is what the payee may expect over a hinted channel. Without it, such a channel never fails. */
export function beliefIn(
  graph: Graph,
  { book, forgetsFresh }: Scorer,
  hintedMsat: number | undefined,
): Belief {
  return (hop, amountMsat) => {
    const { graphEdge } = hop;
    if (graphEdge < 0) return hintedMsat === undefined ? 1 : hintOdds(amountMsat, hintedMsat);
    // Where gossip has no capacity, the larger maximum stands in.
    const capacityMsat =
      hop.capacityMsat === Number.POSITIVE_INFINITY
        ? Math.max(hop.maximumMsat, graph.maximumMsat[graph.opposite[graphEdge]]) *
          tuning.CAPACITY_PER_MAXIMUM
        : hop.capacityMsat;
    const odds = unscoredOdds(amountMsat / capacityMsat);
    if (!book?.has(graphEdge) || (forgetsFresh && book.isFresh(graphEdge))) return odds;
    const trust = book.isFresh(graphEdge) ? tuning.TRUST_IN_FRESH_SCORES : tuning.TRUST_IN_OLDER_SCORES;
    return trust * scoredOdds(book, hop, amountMsat, capacityMsat) + (1 - trust) * odds;
  };
}

/** A channel is dead, or else its balance is a mix of an even spread and LDK's prior. */
function unscoredOdds(share: number): number {
  if (share <= 0 || share >= 1) return share <= 0 ? 1 : 0;
  return (
    (1 - tuning.DEAD_SHARE) * (tuning.EVEN_SHARE * (1 - share) + (1 - tuning.EVEN_SHARE) * priorOdds(share))
  );
}

/** Bounds fade within hours and histories within weeks, so older scores are read by both. */
function scoredOdds(book: ScoreBook, hop: Hop, amountMsat: number, capacityMsat: number): number {
  const { graphEdge: edge } = hop;
  const sizeMsat = hop.capacityMsat === Number.POSITIVE_INFINITY ? hop.maximumMsat : hop.capacityMsat;
  const lowMsat = book.atLeastMsat(edge);
  const highMsat = book.shortByMsat(edge) > 0 ? sizeMsat - book.shortByMsat(edge) : capacityMsat;
  const bounded = oddsWithin((msat) => unscoredOdds(msat / capacityMsat), amountMsat, lowMsat, highMsat);
  const historic = book.historicOdds(edge, amountMsat / sizeMsat);
  return book.isFresh(edge) || Number.isNaN(historic) ? bounded : (bounded + historic) / 2;
}

/** If a hinted channel is too small, any smaller size is as likely. */
function hintOdds(amountMsat: number, hintedMsat: number): number {
  return (1 - tuning.HINT_RISK.dead) * (1 - tuning.HINT_RISK.tooSmall * Math.min(amountMsat / hintedMsat, 1));
}

/** The odds of an amount, given that the channel forwards `lowMsat` and not `highMsat`. */
export function oddsWithin(
  oddsOf: (amountMsat: number) => number,
  amountMsat: number,
  lowMsat: number,
  highMsat: number,
): number {
  if (amountMsat >= highMsat) return 0;
  if (amountMsat <= lowMsat) return 1;
  const floor = highMsat === Number.POSITIVE_INFINITY ? 0 : oddsOf(highMsat);
  const range = (lowMsat > 0 ? oddsOf(lowMsat) : 1) - floor;
  return range > 0 ? Math.min(Math.max((oddsOf(amountMsat) - floor) / range, 0), 1) : 0;
}
