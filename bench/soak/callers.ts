/** The soak's load. Each caller is paced, and has every answer and failure judged. */
import { setTimeout as sleep } from "node:timers/promises";
import { type Estimate, type SendableClient, Strategy } from "../../src/client/index.js";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import type { Attempt } from "../../src/core/request.js";
import { logUniform, pick, seededRandom } from "../support/random.js";
import type { Kind, Ledger } from "./ledger.js";
import {
  checkAfterFailures,
  checkBalance,
  checkOneRoute,
  checkQuote,
  checkRoutes,
  type Span,
  tickOf,
} from "./oracle.js";
import { FIRST_BALANCE_SAT, type Tick } from "./truth.js";

const BALANCE_CALLERS = 16;
const WATCHERS = 8;
const MOST_FAILURES = 3;
/** The node always holds twice this. */
const SURE_SPEND_MSAT = FIRST_BALANCE_SAT * 500n;
const STRATEGIES = [
  { strategy: Strategy.TIGHT, roundingMsat: 0n },
  // It leaves room for the rounding of LDK's router.
  { strategy: Strategy.RELIABLE, roundingMsat: 2n },
];
/** The balance never rests, so a stream must speak or fail within one poll and one timeout, with slack. */
const LONGEST_SILENCE_MS = 5000;

export interface Scene {
  readonly client: SendableClient;
  readonly ledger: Ledger;
  readonly now: () => Tick;
  readonly isOver: () => boolean;
  readonly payeeNodeId: string;
  readonly farNodeIds: readonly string[];
  readonly channels: ReadonlyMap<bigint, GraphChannel>;
}

const random = seededRandom(1);

export async function runCallers(scene: Scene): Promise<void> {
  const { client, payeeNodeId, farNodeIds, channels } = scene;
  const estimateTo = async (destination: string, strategy: Strategy): Promise<Estimate> =>
    (await client.estimateMaxSendable({ destination, strategy })).estimate;
  await Promise.all([
    ...Array.from({ length: BALANCE_CALLERS }, () =>
      keepCalling(scene, "GetBalance", 150, () => client.getBalance(), checkBalance),
    ),
    ...STRATEGIES.flatMap(({ strategy, roundingMsat }) => [
      keepCalling(
        scene,
        "estimate, one route",
        500,
        () => estimateTo(payeeNodeId, strategy),
        (estimate, span) => checkOneRoute(estimate, span, roundingMsat),
      ),
      keepCalling(
        scene,
        "estimate, across the graph",
        2000,
        () => estimateTo(pick(random, farNodeIds), strategy),
        (estimate, span) => checkRoutes(estimate, span, channels),
      ),
    ]),
    keepQuoting(scene),
    keepFailing(scene),
    ...Array.from({ length: WATCHERS }, () => keepWatching(scene)),
  ]);
}

function keepQuoting(scene: Scene): Promise<void> {
  let amountMsat: bigint;
  async function ask(): Promise<Estimate> {
    amountMsat = BigInt(Math.round(logUniform(random, 100_000, Number(SURE_SPEND_MSAT))));
    return (await scene.client.quotePayout({ destination: scene.payeeNodeId, amountMsat })).estimate;
  }
  return keepCalling(scene, "quote", 500, ask, (quote, span) => checkQuote(quote, span, amountMsat));
}

/** Reports each answer as failed, and after a few turns to another payee. */
function keepFailing(scene: Scene): Promise<void> {
  let destination = scene.farNodeIds[0];
  let failedAttempts: Attempt[] = [];
  const ask = async (): Promise<Estimate> =>
    (await scene.client.estimateMaxSendable({ destination, failedAttempts, maxSpendMsat: SURE_SPEND_MSAT }))
      .estimate;
  return keepCalling(scene, "estimate, after failures", 1000, ask, (estimate) => {
    const complaint = checkAfterFailures(estimate, failedAttempts, SURE_SPEND_MSAT);
    const { amountMsat, feeBudgetMsat } = estimate;
    if (amountMsat > 0n && failedAttempts.length < MOST_FAILURES)
      failedAttempts.push({ amountMsat, feeBudgetMsat });
    else [destination, failedAttempts] = [pick(random, scene.farNodeIds), []];
    return complaint;
  });
}

async function keepCalling<T>(
  { ledger, now, isOver }: Scene,
  kind: Kind,
  meanPauseMs: number,
  call: () => Promise<T>,
  check: (answer: T, span: Span) => string | undefined,
): Promise<void> {
  while (!isOver()) {
    const from = now();
    await call().then(
      (answer) => {
        const span = { from, to: now() };
        ledger.answered(kind, span, check(answer, span));
      },
      (error: unknown) => ledger.failed(kind, { from, to: now() }, error),
    );
    await sleep(2 * meanPauseMs * random());
  }
}

async function keepWatching(scene: Scene): Promise<void> {
  while (!scene.isOver()) {
    await watchOnce(scene, scene.now() + 20_000 * random());
    await sleep(1000 * random());
  }
}

/** Follows one stream until `leaveAt`. Its messages must begin after the request and only move forward. */
async function watchOnce({ client, ledger, now, isOver }: Scene, leaveAt: Tick): Promise<void> {
  let from = now();
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), LONGEST_SILENCE_MS);
  try {
    for await (const balance of client.watchBalance({ signal: silence.signal })) {
      timer.refresh();
      const to = now();
      const span = { from: Math.max(from, to - LONGEST_SILENCE_MS), to };
      ledger.answered("WatchBalance", span, checkBalance(balance, span));
      from = tickOf(balance);
      if (to > leaveAt || isOver()) return;
    }
    ledger.complain("WatchBalance", { from, to: now() }, "the stream ended without an error");
  } catch (error) {
    const span = { from, to: now() };
    if (silence.signal.aborted) ledger.complain("WatchBalance", span, "stale: the stream fell silent");
    else ledger.failed("WatchBalance", span, error);
  } finally {
    clearTimeout(timer);
  }
}
