import { DEFAULT_FEE_POLICY, type Estimate } from "../../src/core/answer.js";
import { type Channel, sendableMsat } from "../../src/core/channel.js";
import type { Destination } from "../../src/core/destination.js";
import { estimateToDestination } from "../../src/core/estimate/estimate.js";
import { quoteToDestination } from "../../src/core/estimate/quote.js";
import { buildGraph } from "../../src/core/graph/graph.js";
import { estimateWithFeeBuffer } from "../../src/core/index.js";
import { max, sum } from "../../src/core/money.js";
import type { Judge } from "../support/judge.js";
import { withoutCapacities } from "../support/network.js";
import { describeFailure, spentMsat } from "../support/outcome.js";
import type { Outcome, Scene } from "../support/scene.js";
import { isBufferPromised } from "./buffer-promise.js";
import type { Draw } from "./draws.js";

export const QUESTIONS = ["maximum", "maximum with no floor", "quote", "fee buffer"] as const;

/** One answer, and what came of paying it. */
export interface Answer {
  readonly question: (typeof QUESTIONS)[number];
  readonly estimate: Estimate;
  /** The most that it could have been: the ceiling within the destination's bounds, or the amount quoted for. */
  readonly mostMsat: bigint;
  /** Absent beside an amount of 0. */
  readonly outcome?: Outcome;
  readonly fault?: string;
}

export interface Trial {
  readonly channels: readonly Channel[];
  readonly answers: readonly Answer[];
}

/** Asks each question that the draw allows, and pays each answer as given. */
export async function tryDraw(judge: Judge, draw: Draw): Promise<Trial> {
  const { ownNodeId, wallet, payee, knowsCapacities, world, network, destination } = draw;
  await judge.load(network);
  const channels = await judge.listChannels(wallet);
  const graph = buildGraph(knowsCapacities ? network : withoutCapacities(network));
  const query = {
    graph,
    ownNodeId,
    channels,
    destination,
    strategy: "RELIABLE",
    policy: DEFAULT_FEE_POLICY,
  } as const;
  const answers: Answer[] = [];

  async function pay(
    question: Answer["question"],
    estimate: Estimate,
    mostMsat: bigint,
    to: Destination,
  ): Promise<void> {
    if (estimate.amountMsat === 0n) return void answers.push({ question, estimate, mostMsat });
    const acceptsParts = payee.acceptsParts || question === "fee buffer";
    const scene: Scene = { ownNodeId, wallet, payee: { ...payee, acceptsParts }, knowsCapacities, world };
    const outcome = await judge.payUntouched(scene, estimate);
    answers.push({ question, estimate, mostMsat, outcome, fault: faultOf(estimate, to, outcome) });
  }

  const maximum = estimateToDestination(query).estimate;
  await pay("maximum", maximum, within(destination, maximum.ceilingMsat ?? 0n), destination);
  // The default floor on the chance lowers some answers on purpose.
  const most = estimateToDestination({ ...query, minSuccessProbability: 0 }).estimate;
  await pay("maximum with no floor", most, within(destination, most.ceilingMsat ?? 0n), destination);

  if (maximum.amountMsat > 0n) {
    const drawnMsat = BigInt(Math.floor(Number(maximum.amountMsat) * draw.quotedShare));
    const amountMsat = within(destination, max(drawnMsat, destination.minimumMsat ?? 1n));
    const exactly = { ...destination, minimumMsat: amountMsat, maximumMsat: amountMsat };
    await pay("quote", quoteToDestination({ ...query, amountMsat }).estimate, amountMsat, exactly);
  }

  // The buffer knows no destination, so it goes to an open invoice of the same payee that takes parts.
  const buffer = estimateWithFeeBuffer(channels, DEFAULT_FEE_POLICY);
  if (isBufferPromised(draw, channels, buffer)) {
    await pay("fee buffer", buffer, sum(channels, sendableMsat), { payee });
  }
  return { channels, answers };
}

function faultOf(
  { amountMsat, feeBudgetMsat }: Estimate,
  to: Destination,
  outcome: Outcome,
): string | undefined {
  if (within(to, amountMsat) !== amountMsat) return "the destination does not take that amount";
  if (!outcome.paid) return describeFailure(outcome);
  // A budget of 0 goes with a cap of 1 msat.
  if (spentMsat(outcome) > amountMsat + max(feeBudgetMsat, 1n)) return "it cost more than its budget";
  return undefined;
}

/** The most that a destination takes, up to an amount; 0 if nothing. */
function within(
  { minimumMsat = 1n, maximumMsat, prefersWholeSats }: Destination,
  amountMsat: bigint,
): bigint {
  const cutMsat = maximumMsat !== undefined && amountMsat > maximumMsat ? maximumMsat : amountMsat;
  const takenMsat = prefersWholeSats ? cutMsat - (cutMsat % 1000n) : cutMsat;
  return takenMsat < minimumMsat ? 0n : takenMsat;
}
