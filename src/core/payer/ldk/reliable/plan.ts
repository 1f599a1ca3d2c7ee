import { publicChannelIds } from "../../../graph/payment.js";
import { edgeAt } from "../../../graph/problem.js";
import { max } from "../../../money.js";
import type { NoPlan, Plan, PlanTask } from "../../payer.js";
import { withLongestTimelock } from "../limits.js";
import { toParameters } from "../parameters.js";
import { subgraphOf } from "../router/network.js";
import type { Order } from "../router/payment-state.js";
import { ScoreBook } from "../router/score-book.js";
import { Scorer } from "../router/scorer.js";
import { Audit } from "./audit.js";
import { decide, type Models } from "./decision.js";
import { explainFailures } from "./evidence.js";
import { paysAtAnyHiddenFee } from "./hidden-fees.js";
import { likelyEdgeIds } from "./likely-edges.js";
import { beliefIn } from "./liquidity.js";
import { noHistory, Simulation } from "./simulation.js";
import { stylesFor, type Trial, Trials } from "./trials.js";
import * as tuning from "./tuning.js";

/** The model works in doubles, but only to choose among amounts made in `bigint`. */
export function planReliable(task: PlanTask): Plan | NoPlan {
  const problem = withLongestTimelock(task.problem, task.terms);
  // Hidden hops take an unknown share of the timelock.
  if (problem && task.hasHiddenHops) return planUnder({ ...task, problem });
  const plan = planUnder(task);
  // The router keeps one way from each node, and a cheap slow one can hide the one that fits the timelock.
  const slower = problem && plan.shortfall === "ROUTER" ? planUnder({ ...task, problem }) : undefined;
  return slower && (slower.amountMsat ?? 0n) > (plan.amountMsat ?? 0n) ? slower : plan;
}

function planUnder(task: PlanTask): Plan | NoPlan {
  const { problem, tight, learned, terms } = task;
  const book = learned?.payer === "ldk" ? new ScoreBook(problem.graph, learned) : undefined;
  const scorer = new Scorer(book);
  const audit = new Audit(problem, scorer);
  const edgeIds = new Set(tight.parts.flatMap((part) => part.path.map((edge) => edge.id)));
  const take = (ids: Iterable<number>): void => {
    for (const id of ids) edgeIds.add(id);
  };
  let sizeMsat = tight.amountMsat;
  const hasFailures = (terms.failedAttempts?.length ?? 0) > 0;
  take(likelyEdgeIds(problem, scorer, Number(sizeMsat), hasFailures));
  if (book && hasFailures) take(likelyEdgeIds(problem, new Scorer(book, true), Number(sizeMsat)));

  for (let round = 0; ; round++) {
    // In the last round every order is audited, which is slow but cannot go wrong.
    const isLast = round === tuning.MAX_WIDENINGS;
    const decision = decide(trialsOn(task, book, edgeIds, (order) => !isLast || audit.findsRoute(order)));
    if (decision.trial === undefined) return decision;
    const { order, successProbability } = decision.trial;
    const isDoubtful = successProbability < tuning.DOUBTFUL_ODDS || decision.shortfall === "LIQUIDITY";
    const partMsat =
      isDoubtful && problem.maxParts > 1 ? order.amountMsat / tuning.SUBGRAPH_SPAN : order.amountMsat;
    const knownCount = edgeIds.size;
    if (!isLast && partMsat * tuning.SUBGRAPH_SPAN <= sizeMsat) {
      sizeMsat = partMsat;
      take(likelyEdgeIds(problem, scorer, Number(sizeMsat), true));
      if (edgeIds.size > knownCount) continue;
    }
    if (isLast || audit.findsRoute(order))
      return { ...toPlan(task, decision.trial), shortfall: decision.shortfall };
    take(audit.decidingEdgeIds(order, edgeIds));
  }
}

function trialsOn(
  task: PlanTask,
  book: ScoreBook | undefined,
  edgeIds: Set<number>,
  passesAudit: (order: Order) => boolean,
): Models {
  const { problem, tight, terms } = task;
  const { failedAttempts = [] } = terms;
  const subgraph = subgraphOf(problem, edgeIds);
  const styles = stylesFor(task);
  const hintedMsat = Number(failedAttempts.map(({ amountMsat }) => amountMsat).reduce(max, tight.amountMsat));
  const [now, before] = [new Scorer(book), new Scorer(book, true)];
  const belief = beliefIn(problem.graph, now, hintedMsat);
  let histories = [noHistory(subgraph)];
  if (failedAttempts.length > 0) {
    const simulation = new Simulation(subgraph, before, belief);
    const asItSeemed = new Simulation(subgraph, before, beliefIn(problem.graph, before, hintedMsat));
    const areShown = showsFailure(task, book, edgeIds);
    histories = explainFailures({ simulation, asItSeemed }, histories[0], failedAttempts, styles, areShown);
  }
  const paysHiddenHops = task.hasHiddenHops ? paysAtAnyHiddenFee(task, edgeIds, now) : undefined;
  const isVouchedFor = (order: Order): boolean => (paysHiddenHops?.(order) ?? true) && passesAudit(order);
  const trialsWith = (believed: typeof belief): Trials =>
    new Trials(task, styles, new Simulation(subgraph, now, believed), histories, isVouchedFor);
  const rating = trialsWith(belief);
  const sparesHints =
    failedAttempts.length === 0 && !task.isQuote && problem.extraEdges.some((edge) => edge.kind === "hint");
  return { rating, choosing: sparesHints ? trialsWith(beliefIn(problem.graph, now, undefined)) : rating };
}

function showsFailure({ problem }: PlanTask, book: ScoreBook | undefined, edgeIds: Set<number>): boolean {
  const edges = [...edgeIds].filter((id) => id < problem.graph.from.length);
  return edges.some(
    (edge) => book?.isFresh(edge) && book.shortByMsat(edge) > 0 && book.atLeastMsat(edge) === 0,
  );
}

function toPlan({ problem }: PlanTask, trial: Trial): Plan {
  const { order } = trial;
  const reliedOn = [...trial.reliance]
    .sort((a, b) => b[1] - a[1])
    .map(([hop]) => edgeAt(problem, hop.edgeId));
  return {
    amountMsat: order.amountMsat,
    feeBudgetMsat: order.feeBudgetMsat,
    parametersFor: (budgetMsat) => toParameters(budgetMsat, problem.totalCltvDelta, order.style),
    successProbability: trial.successProbability,
    expectedFeeMsat: BigInt(Math.round(trial.feeMsat)),
    shortChannelIds: publicChannelIds([reliedOn]).slice(0, tuning.MAX_CHANNELS_TO_RECHECK),
  };
}
