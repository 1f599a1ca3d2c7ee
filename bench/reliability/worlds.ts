/** The worlds that answers are paid in. The estimator's model believes in the first alone. */

import type { World } from "../support/scene.js";

/** How one world departs from the model's. */
export interface Faults extends Partial<Pick<World, "spread" | "deadShare" | "past">> {
  /** The share of the nodes that are offline. Our peers, the payee and its hint's node never are. */
  readonly offlineShare?: number;
  /** A hinted channel holds from the first to the second multiple of the payment, evenly on a log scale. */
  readonly hintedMultiples?: readonly [number, number];
}

export const WORLDS = {
  model: "the model's own",
  dead: "dead channels and offline nodes",
  lopsided: "lopsided balances",
  hinted: "hinted channels of unknown size",
  scores: "lopsided, and the router has scores",
  stale: "lopsided, and some scores are stale",
  all: "all faults together",
} as const;
export type WorldName = keyof typeof WORLDS;

/** Tune on one set, and report on the other. */
export const WORLD_SETS = {
  tuning: worldsOf({
    deadShare: 0.05,
    offlineShare: 0.03,
    spread: { lopsided: { share: 0.7, within: 0.05 } },
    hintedMultiples: [0.25, 16],
    past: { knownShare: 0.8, staleShare: 0.25 },
  }),
  report: worldsOf({
    deadShare: 0.08,
    offlineShare: 0.02,
    spread: { lopsided: { share: 0.8, within: 0.1 } },
    hintedMultiples: [0.3, 30],
    past: { knownShare: 0.6, staleShare: 0.4 },
  }),
};
export type WorldSet = keyof typeof WORLD_SETS;

function worldsOf(all: Required<Faults>): Record<WorldName, Faults> {
  const { deadShare, offlineShare, spread, hintedMultiples, past } = all;
  return {
    model: {},
    dead: { deadShare, offlineShare },
    lopsided: { spread },
    hinted: { hintedMultiples },
    scores: { spread, past: { ...past, staleShare: 0 } },
    stale: { spread, past },
    all,
  };
}
