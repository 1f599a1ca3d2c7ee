import { percent, table } from "../support/markdown.js";
import type { DrainRecord } from "./batch.js";
import { type Finding, grouped } from "./finding.js";
import { mean, ranged, rate } from "./intervals.js";

const BAND_EDGES = [0, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, Number.POSITIVE_INFINITY];
/** A band with fewer answers is shown, but is too noisy to judge. */
const ANSWERS_TO_JUDGE_A_BAND = 200;
const MOST_ERROR = 0.04;

/** `success_probability` against what arrived, over every answer of every drain. */
export function calibration(drains: readonly DrainRecord[]): Finding {
  const answers = drains.flatMap(({ answers, world, sizeSat }) =>
    answers.flatMap(({ estimate: { successProbability: odds }, outcome }, at) =>
      odds === undefined || !outcome
        ? []
        : { world, sizeSat, isFirst: at === 0, odds, arrived: outcome.paid },
    ),
  );
  const compare = (name: string, of: typeof answers): { cells: (string | number)[]; miss: string[] } => {
    const [said, seen] = [mean(of, (answer) => answer.odds).value, rate(of, (answer) => answer.arrived)];
    const isOff = of.length >= ANSWERS_TO_JUDGE_A_BAND && Math.abs(said - seen.value) > MOST_ERROR;
    return {
      cells: [name, of.length, percent(said), ranged(seen, percent)],
      miss: isOff ? [`${name}: said ${percent(said)}, saw ${percent(seen.value)}`] : [],
    };
  };
  const inBands = (of: typeof answers, suffix: string): ReturnType<typeof compare>[] =>
    BAND_EDGES.slice(0, -1).flatMap((low, at) => {
      const high = BAND_EDGES[at + 1];
      const band = of.filter(({ odds }) => odds >= low && odds < high);
      return band.length === 0 ? [] : compare(`${100 * low} to ${100 * Math.min(high, 1)}%${suffix}`, band);
    });
  const bands = inBands(answers, "");
  const firstBands = inBands(
    answers.filter(({ isFirst }) => isFirst),
    ", first answers",
  );
  const others = [
    ...grouped(answers, ({ isFirst }) => (isFirst ? "any, in a first answer" : "any, in a later answer")),
    ...grouped(answers, ({ sizeSat }) => `any, at ${sizeSat.toLocaleString("en-US")} sat`),
    ...grouped(answers, ({ world }) => `any, in world ${world}`),
  ].map(([name, of]) => compare(name, of));
  const hasLargeBand = bands.some(({ cells }) => Number(cells[1]) >= ANSWERS_TO_JUDGE_A_BAND);
  return {
    title: "Calibration",
    table: table(
      ["`success_probability`", "answers", "mean", "arrived"],
      [...bands, ...firstBands, ...others].map(({ cells }) => cells),
    ),
    targets: [
      {
        what: "the probability is within 4 points in each band of 200 answers",
        misses: hasLargeBand ? bands.flatMap(({ miss }) => miss) : ["No band is that large"],
      },
    ],
  };
}
