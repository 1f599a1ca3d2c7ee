import { parseArgs } from "node:util";
import { refuse, wholeNumber } from "../support/flags.js";
import type { Batch, Setup } from "./batch.js";
import { TRIPS_PER_BATCH } from "./trips.js";
import { WORLDS, type WorldName } from "./worlds.js";

const USAGE = `npm run bench:reliability -- [flags]

  --worlds LIST     tuning or report (the default), and any of ${Object.keys(WORLDS).join(", ")} (default: each)
  --seed N          default: 1 for tuning, 1001 for report. Seeds under 1000 are for tuning.
  --sizes LIST      wallets in sat (default: 2000,50000,1000000,10000000)
  --trips N         for each world and size, and as many quotes for each world (default: 30)
  --remote-payees   payees with a handful of channels
  --jobs N          processes (default: 1)
  --only-headline   no quotes
  --only-quotes     no drains
  --show-failures   tell the trips that the limit or the flat rule did better on
  --trip N          tell that trip of each chosen world and size in full, and nothing else
  --plot FILE       also run the rival rules, and draw them
  --rival-trips N   for each world and size (default: a fifth of --trips)`;

export interface Options {
  readonly setup: Setup;
  readonly batches: readonly Batch[];
  readonly jobs: number;
  readonly showsFailures: boolean;
  readonly plotFile?: string;
}

export function readOptions(): Options {
  const [text, toggle] = [{ type: "string" }, { type: "boolean" }] as const;
  const { values: flags } = parseArgs({
    options: {
      worlds: { ...text, default: "report" },
      seed: text,
      sizes: { ...text, default: "2000,50000,1000000,10000000" },
      trips: { ...text, default: "30" },
      "remote-payees": toggle,
      jobs: { ...text, default: "1" },
      "only-headline": toggle,
      "only-quotes": toggle,
      "show-failures": toggle,
      trip: text,
      plot: text,
      "rival-trips": text,
      help: toggle,
    },
  });
  if (flags.help) refuse(USAGE);
  if (flags["only-quotes"] && (flags["only-headline"] || flags.plot))
    refuse("--only-quotes leaves out the drains that the other flag needs.");

  const words = flags.worlds.split(",");
  const unknown = words.find(
    (word) => !Object.hasOwn(WORLDS, word) && word !== "tuning" && word !== "report",
  );
  if (unknown !== undefined) refuse(`There is no world "${unknown}".\n\n${USAGE}`);
  const seed = wholeNumber("seed", flags.seed ?? (words.includes("tuning") ? "1" : "1001"), 0);
  const isTuning = words.includes("tuning") || (seed < 1000 && !words.includes("report"));
  const all = Object.keys(WORLDS) as WorldName[];
  const named = all.filter((world) => words.includes(world));

  const trips = wholeNumber("trips", flags.trips, 1, 100_000);
  const indexes = flags.trip === undefined ? [...Array(trips).keys()] : [wholeNumber("trip", flags.trip, 0)];
  const batches: Batch[] = [];
  for (let at = 0; at < indexes.length; at += TRIPS_PER_BATCH) {
    for (const world of named.length > 0 ? named : all)
      batches.push({ world, indexes: indexes.slice(at, at + TRIPS_PER_BATCH) });
  }
  return {
    setup: {
      set: isTuning ? "tuning" : "report",
      seed,
      hasRemotePayees: flags["remote-payees"] === true,
      sizesSat: flags["only-quotes"]
        ? []
        : flags.sizes.split(",").map((size) => wholeNumber("sizes", size, 100)),
      hasQuotes: !flags["only-headline"],
      rivalTrips: flags.plot
        ? wholeNumber("rival-trips", flags["rival-trips"] ?? `${Math.ceil(trips / 5)}`, 1)
        : 0,
      isInFull: flags.trip !== undefined,
    },
    batches,
    jobs: wholeNumber("jobs", flags.jobs, 1, 64),
    showsFailures: flags["show-failures"] === true,
    plotFile: flags.plot,
  };
}
