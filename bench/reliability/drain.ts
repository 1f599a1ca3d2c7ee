/** One wallet, drained as an orchestrator would: ask, pay, report a failure, ask again. */

import { DEFAULT_FEE_POLICY, type Estimate } from "../../src/core/answer.js";
import { estimateToDestination } from "../../src/core/estimate/estimate.js";
import { min, shareFloorMsat } from "../../src/core/money.js";
import type { Attempt } from "../../src/core/request.js";
import { sentMsat, settledParts, spentMsat } from "../support/outcome.js";
import { FIRST_HOP_SCID, type Offer, type Outcome, type Scene } from "../support/scene.js";
import { bufferOffer, RIVALS } from "./rivals.js";
import type { Stage } from "./stage.js";
import type { Trip } from "./trips.js";

export const MAX_ANSWERS = 3;

/** How one offer for the whole wallet did. */
export interface Verdict {
  readonly arrived: boolean;
  /** It arrived, and was at least 90% of the balance: nothing less counts as draining the wallet. */
  readonly paid: boolean;
  readonly leftSat: number;
}

export interface Answer {
  readonly estimate: Estimate;
  /** Absent beside an amount of 0. */
  readonly outcome?: Outcome;
}

export interface Drain {
  readonly answers: readonly Answer[];
  readonly first: Verdict;
  readonly buffer: Verdict;
  /** In the order of `RIVALS`, on the trips where they run. */
  readonly rivals?: readonly Verdict[];
  /** 90% of the wallet arrived, all answers together. */
  readonly isDrained: boolean;
  /** The limit: a payer who sees every balance could deliver that, with fees within the wallet and the cap. */
  readonly couldDrain: boolean;
}

export async function drain(stage: Stage, trip: Trip, hasRivals: boolean): Promise<Drain> {
  const { sizeMsat, scene } = trip;
  const goalMsat = (9n * sizeMsat) / 10n;
  const verdictOf = ({ amountMsat }: Offer, outcome?: Outcome): Verdict => ({
    arrived: outcome?.paid ?? false,
    paid: (outcome?.paid ?? false) && amountMsat >= goalMsat,
    leftSat: Number(sizeMsat - (outcome ? spentMsat(outcome) : 0n)) / 1000,
  });
  const { answers, deliveredMsat } = await askAndPay(stage, trip, goalMsat);

  const query = await stage.queryFor(trip, scene);
  const offer = bufferOffer(query.channels);
  const outcome = await payIfAny(stage, scene, offer);
  const rivals: Verdict[] = [];
  for (const rival of hasRivals ? RIVALS : []) {
    const rivalOffer = rival.offer(sizeMsat, query, { offer, outcome });
    rivals.push(verdictOf(rivalOffer, await payIfAny(stage, scene, rivalOffer)));
  }
  const feeCapMsat = min(
    shareFloorMsat(goalMsat, DEFAULT_FEE_POLICY.maxFeeBps) + 50_000n,
    sizeMsat - goalMsat,
  );
  return {
    answers,
    first: verdictOf(answers[0].estimate, answers[0].outcome),
    buffer: verdictOf(offer, outcome),
    rivals: hasRivals ? rivals : undefined,
    isDrained: deliveredMsat >= goalMsat,
    couldDrain: await stage.judge.couldDeliver(scene, goalMsat, feeCapMsat),
  };
}

export async function payIfAny({ judge }: Stage, scene: Scene, offer: Offer): Promise<Outcome | undefined> {
  return offer.amountMsat > 0n ? judge.pay(scene, offer) : undefined;
}

async function askAndPay(
  stage: Stage,
  trip: Trip,
  goalMsat: bigint,
): Promise<{ answers: Answer[]; deliveredMsat: bigint }> {
  const answers: Answer[] = [];
  let { scene } = trip;
  let failedAttempts: Attempt[] = [];
  let deliveredMsat = 0n;
  while (answers.length < MAX_ANSWERS && deliveredMsat < goalMsat) {
    const { estimate } = estimateToDestination({ ...(await stage.queryFor(trip, scene)), failedAttempts });
    const outcome = await payIfAny(stage, scene, estimate);
    answers.push({ estimate, outcome });
    if (!outcome) break;
    const { amountMsat, feeBudgetMsat } = estimate;
    if (outcome.paid) deliveredMsat += amountMsat;
    failedAttempts = outcome.paid ? [] : [...failedAttempts, { amountMsat, feeBudgetMsat }];
    scene = after(scene, outcome);
  }
  return { answers, deliveredMsat };
}

/** The parts of a failed payment have all come back by then. */
function after(scene: Scene, outcome: Outcome): Scene {
  const wallet = scene.wallet.map((channel, index) => {
    const parts = settledParts(outcome).filter(
      ({ hops }) => hops[0].shortChannelId === FIRST_HOP_SCID + BigInt(index),
    );
    return { ...channel, balanceMsat: channel.balanceMsat - sentMsat(parts) };
  });
  return {
    ...scene,
    wallet,
    earlier: [...(scene.earlier ?? []), { paid: outcome.paid, tries: outcome.tries }],
  };
}
