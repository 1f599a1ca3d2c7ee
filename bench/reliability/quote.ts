import { estimateToDestination } from "../../src/core/estimate/estimate.js";
import { quoteToDestination } from "../../src/core/estimate/quote.js";
import { spentMsat } from "../support/outcome.js";
import { usualOffer } from "../support/scene.js";
import { type Answer, payIfAny } from "./drain.js";
import type { Stage } from "./stage.js";
import type { Trip } from "./trips.js";

/** One payout of a chosen amount, with a quote's budget and with ldk-server's own cap of 1% + 50 sat. */
export interface Quote {
  readonly amountSat: number;
  readonly answer: Answer;
  /** Absent unless it was paid. */
  readonly feePaidSat?: number;
  readonly flat: { readonly paid: boolean; readonly reservedSat: number };
  /** Processor time, which other load on the machine changes little. */
  readonly quoteMillis: number;
  readonly maximumMillis: number;
}

export async function quote(stage: Stage, trip: Trip, index: number): Promise<Quote> {
  const { scene, sizeMsat: amountMsat } = trip;
  const query = await stage.queryFor(trip, scene);
  const timeMaximum = (): number => timed(() => estimateToDestination(query)).millis;
  // Whichever goes second finds the caches warm, so they take turns.
  const earlyMillis = index % 2 === 0 ? timeMaximum() : undefined;
  const { result, millis: quoteMillis } = timed(() => quoteToDestination({ ...query, amountMsat }));
  const maximumMillis = earlyMillis ?? timeMaximum();

  const outcome = await payIfAny(stage, scene, result.estimate);
  const reserveMsat = amountMsat / 100n + 50_000n;
  const flat = await stage.judge.pay(scene, usualOffer(amountMsat, reserveMsat));
  return {
    amountSat: Number(amountMsat) / 1000,
    answer: { estimate: result.estimate, outcome },
    feePaidSat: outcome?.paid ? Number(spentMsat(outcome) - amountMsat) / 1000 : undefined,
    flat: { paid: flat.paid, reservedSat: Number(reserveMsat) / 1000 },
    quoteMillis,
    maximumMillis,
  };
}

function timed<T>(work: () => T): { result: T; millis: number } {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(usage);
  // The process's time includes its compiler's and collector's threads.
  return { result, millis: Math.min((user + system) / 1000, performance.now() - started) };
}
