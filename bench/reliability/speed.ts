import { median } from "../support/statistics.js";
import type { Judge } from "./judge.js";
import { BUFFER, type Rule } from "./rivals.js";
import { type Finding, figure, sat, table } from "./tables.js";
import type { Trip } from "./trips.js";

/**
 * Times each strategy beside one native `find_route` for the buffer's amount, trip by trip so that they
 * meet the same load. The same payments check that the judge's shortcut changes no verdict.
 */
export async function speed(
  judge: Judge,
  rules: readonly Rule[],
  tripSets: readonly Trip[][],
): Promise<Finding> {
  const rows: string[][] = [];
  const misses: string[] = [];
  for (const trips of tripSets) {
    const routerMillis: number[] = [];
    const ruleMillis = rules.map((): number[] => []);
    for (const trip of trips) {
      const offer = await BUFFER.offer(trip);
      const [untouched, hastened] = [await judge.payUntouched(trip, offer), await judge.pay(trip, offer)];
      if (untouched.spentMsat !== hastened.spentMsat || untouched.tries !== hastened.tries) {
        misses.push(`the judge's shortcut changed the verdict on balances ${trip.hidden.seed}`);
      }
      routerMillis.push(untouched.firstSearchMicros / 1000);
      for (const [index, rule] of rules.entries()) {
        const started = performance.now();
        await rule.offer(trip);
        ruleMillis[index].push(performance.now() - started);
      }
    }
    const router = median(routerMillis);
    const cells = ruleMillis
      .map(median)
      .map((millis) => `${figure(millis)} ms, ${(millis / router).toFixed(2)} ×`);
    rows.push([sat(Number(trips[0].balanceMsat / 1000n)), `${figure(router)} ms`, ...cells]);
  }
  return { table: table(["wallet", "native `find_route`", ...rules.map((rule) => rule.name)], rows), misses };
}
