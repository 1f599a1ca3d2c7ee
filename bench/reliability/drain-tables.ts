/** What the drains show, as Markdown. */

import { figure, percent, sat, table } from "../support/markdown.js";
import type { DrainRecord } from "./batch.js";
import { MAX_ANSWERS, type Verdict } from "./drain.js";
import { type Finding, grouped, ROUNDING } from "./finding.js";
import { type Interval, mean, points, ranged, rate } from "./intervals.js";
import { BUFFER, RELIABLE, RIVALS, type Rule } from "./rivals.js";
import { WORLDS } from "./worlds.js";

type Drains = readonly DrainRecord[];

export interface Score {
  readonly rule: Rule;
  readonly paid: Interval;
  /** The mean of what stays in the wallet, over the trips that were paid. */
  readonly leftSat: Interval;
}

/** The targets are looser from this size up. */
const LARGE_SAT = 10_000_000;
const HEAD = [
  "trips",
  "first answer: paid",
  "buffer: paid",
  "difference, points",
  "first answer: left, sat",
  "buffer: left, sat",
  "arrived, but under 90%",
  "drained",
  "the limit",
  "drained, of the limit's",
];

export function headline(drains: Drains): Finding {
  const sizes = grouped(drains, (drain) => drain.sizeSat);
  const worlds = grouped(drains, (drain) => drain.world);
  const worst = (what: string, read: (of: Drains) => number, format: (value: number) => string): string => {
    const [world, of] = worlds.reduce((a, b) => (read(b[1]) < read(a[1]) ? b : a));
    return `The worst world for ${what} is "${WORLDS[world]}": ${format(read(of))}.`;
  };
  const beyond = drains.filter((drain) => drain.isDrained && !drain.couldDrain).length;
  const misses = sizes.flatMap(([sizeSat, of]) =>
    drainedOfLimit(of).value < (sizeSat < LARGE_SAT ? 0.99 : 0.95) - ROUNDING
      ? `${sat(sizeSat)}: ${percent(drainedOfLimit(of).value)}`
      : [],
  );
  return {
    title: "All worlds together",
    table: table(
      ["wallet", ...HEAD],
      sizes.map(([sizeSat, of]) => [sat(sizeSat), ...cells(of)]),
    ),
    notes: [
      `Drained is 90% of the wallet delivered within ${MAX_ANSWERS} answers. The limit sees every balance and errs ` +
        `towards yes, but makes one payment: ${beyond} trips that it cannot drain were drained.`,
      worst(
        "the first answer",
        (of) => firstScore(of).paid.value,
        (share) => `${percent(share)} paid`,
      ),
      worst(
        "its lead over the buffer",
        (of) => lead(of).value,
        (share) => `${points(share)} points`,
      ),
      worst(
        "draining",
        (of) => drainedOfLimit(of).value,
        (share) => `${percent(share)} of the limit's`,
      ),
    ],
    targets: [
      { what: "drained in 99% of the trips that the limit can drain (95% at the largest size)", misses },
    ],
  };
}

export function byWorld(drains: Drains): Finding {
  const groups = grouped(drains, (drain) => drain.world).flatMap(([world, all]) =>
    grouped(all, (drain) => drain.sizeSat).map(([sizeSat, of]) => ({
      name: `${world}, ${sat(sizeSat)}`,
      sizeSat,
      of,
    })),
  );
  const leftShare = (of: Drains): number => firstScore(of).leftSat.value / bufferScore(of).leftSat.value;
  return {
    title: "Each world",
    table: table(
      ["world and wallet", ...HEAD],
      groups.map(({ name, of }) => [name, ...cells(of)]),
    ),
    targets: [
      {
        what: "in every world the first answer is paid as often as the buffer, within one point",
        misses: groups
          .filter(({ of }) => lead(of).value < -0.01 - ROUNDING)
          .map(({ name, of }) => `${name}: ${points(lead(of).value)}`),
      },
      {
        what: "in every world it leaves at most a tenth as much (a fifth at the largest size)",
        misses: groups
          .filter(({ sizeSat, of }) => leftShare(of) > (sizeSat < LARGE_SAT ? 0.1 : 0.2))
          .map(({ name, of }) => `${name}: ${percent(leftShare(of))}`),
      },
    ],
  };
}

/** Sizes are pooled, so what is left is a share. */
export function byTrait(drains: Drains): Finding {
  const rows = [...new Set(drains.flatMap((drain) => drain.traits))].sort().map((trait) => {
    const of = drains.filter((drain) => drain.traits.includes(trait));
    const [first, buffer] = (["first", "buffer"] as const).map(
      (key) =>
        mean(
          of.filter((drain) => drain[key].paid),
          (drain) => drain[key].leftSat / drain.sizeSat,
        ).value,
    );
    const [paid, drained] = [firstScore(of).paid.value, drainedOfLimit(of).value];
    return [
      trait,
      of.length,
      percent(paid),
      ranged(lead(of), points),
      percent(first / buffer),
      percent(drained),
    ];
  });
  const head = [
    "first answer: paid",
    "against the buffer, points",
    "left, of the buffer's",
    "drained, of the limit's",
  ];
  return { title: "By kind of trip", table: table(["kind", "trips", ...head], rows) };
}

/** Over the trips that the rivals ran on. */
export function everyRule(drains: Drains): Finding {
  const sizes = grouped(
    drains.filter((drain) => drain.rivals),
    (drain) => drain.sizeSat,
  );
  const rows = sizes.flatMap(([sizeSat, of]) =>
    scoresOf(of).map(({ rule, paid, leftSat }) => [
      `${sat(sizeSat)}, ${rule.name}`,
      of.length,
      ranged(paid, percent),
      ranged(leftSat, figure),
    ]),
  );
  const misses = sizes.flatMap(([sizeSat, of]) => {
    const ours = firstScore(of);
    return scoresOf(of)
      .filter(({ paid, leftSat }) => paid.value > ours.paid.value && leftSat.value < ours.leftSat.value)
      .map(({ rule }) => `${sat(sizeSat)}: ${rule.name}`);
  });
  return {
    title: "Every rule",
    table: table(["wallet and rule", "trips", "paid", "left, sat"], rows),
    targets: [{ what: "no rival is both paid more often and leaves less", misses }],
  };
}

/** Each rule over all the trips that it ran on. */
export function scoresOf(drains: Drains): Score[] {
  const rivals = RIVALS.map((rule, at) =>
    scoreOf(
      rule,
      drains.flatMap((drain) => drain.rivals?.[at] ?? []),
    ),
  );
  return [...rivals, bufferScore(drains), firstScore(drains)];
}

function cells(of: Drains): (string | number)[] {
  const [first, buffer] = [firstScore(of), bufferScore(of)];
  return [
    of.length,
    percent(first.paid.value),
    percent(buffer.paid.value),
    ranged(lead(of), points),
    figure(first.leftSat.value),
    figure(buffer.leftSat.value),
    of.filter((drain) => drain.first.arrived && !drain.first.paid).length,
    percent(rate(of, (drain) => drain.isDrained).value),
    percent(rate(of, (drain) => drain.couldDrain).value),
    percent(drainedOfLimit(of).value),
  ];
}

function scoreOf(rule: Rule, verdicts: readonly Verdict[]): Score {
  const isPaid = (verdict: Verdict): boolean => verdict.paid;
  return {
    rule,
    paid: rate(verdicts, isPaid),
    leftSat: mean(verdicts.filter(isPaid), (verdict) => verdict.leftSat),
  };
}

function firstScore(drains: Drains): Score {
  return scoreOf(
    RELIABLE,
    drains.map((drain) => drain.first),
  );
}

function bufferScore(drains: Drains): Score {
  return scoreOf(
    BUFFER,
    drains.map((drain) => drain.buffer),
  );
}

/** How much more often the first answer was paid than the buffer, trip by trip. */
function lead(drains: Drains): Interval {
  return mean(drains, ({ first, buffer }) => Number(first.paid) - Number(buffer.paid));
}

function drainedOfLimit(drains: Drains): Interval {
  return rate(
    drains.filter((drain) => drain.couldDrain),
    (drain) => drain.isDrained,
  );
}
