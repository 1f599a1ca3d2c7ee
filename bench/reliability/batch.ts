/** A few trips of one world: the unit of work that a process is given. */

import { sat } from "../support/markdown.js";
import type { BenchNetwork } from "../support/network.js";
import { describeAnswer, describeFailure, describeTries, indented, spentMsat } from "../support/outcome.js";
import { type Answer, type Drain, drain } from "./drain.js";
import { type Quote, quote } from "./quote.js";
import { bufferOffer } from "./rivals.js";
import { Stage } from "./stage.js";
import { type Trip, type TripSource, Trips } from "./trips.js";
import type { WorldName } from "./worlds.js";

export interface Setup extends TripSource {
  readonly sizesSat: readonly number[];
  readonly hasQuotes: boolean;
  /** The rival rules run on the trips before this index. */
  readonly rivalTrips: number;
  /** Whether a trip's story has every part of every try. */
  readonly isInFull: boolean;
}

export interface Batch {
  readonly world: WorldName;
  readonly indexes: readonly number[];
}

interface Told {
  readonly world: WorldName;
  readonly index: number;
  readonly traits: readonly string[];
  readonly story: string;
}

export type DrainRecord = Drain & Told & { readonly sizeSat: number };
export type QuoteRecord = Quote & Told;

export interface Records {
  readonly drains: DrainRecord[];
  readonly quotes: QuoteRecord[];
}

export interface Runner {
  run(batch: Batch): Promise<Records>;
  close(): void;
}

export async function startRunner(network: BenchNetwork, setup: Setup): Promise<Runner> {
  const [stage, trips] = [await Stage.open(network), new Trips(network, setup)];

  function tell(title: string, { scene, traits }: Trip, answers: readonly Answer[]): string {
    const { wallet, payee } = scene;
    const ends = [
      `from ${wallet.map((c) => `${c.balanceMsat - c.reserveMsat} msat at ${stage.nameOf(c.peerNodeId)}`).join(", ")}`,
      `to ${stage.nameOf(payee.routeHints[0]?.[0].nodeId ?? payee.nodeId)}`,
      ...traits.slice(1),
      ...(payee.acceptsParts ? [] : ["no parts"]),
      ...(payee.hintedMsat === undefined ? [] : [`the hint holds ${payee.hintedMsat} msat`]),
    ];
    const lines = answers.flatMap(({ estimate, outcome }) => {
      if (!outcome) return estimate.explanation;
      const tries = setup.isInFull
        ? [estimate.explanation, ...describeTries(outcome, stage.nameOf)]
        : [describeFailure(outcome)];
      return [describeAnswer(estimate), ...indented(tries)];
    });
    return [title, ...indented([ends.join("; "), ...lines])].join("\n");
  }

  async function run({ world, indexes }: Batch): Promise<Records> {
    const records: Records = { drains: [], quotes: [] };
    for (const index of indexes) {
      const flags = `--worlds ${setup.set},${world} --trip ${index}`;
      for (const sizeSat of setup.sizesSat) {
        const trip = trips.drain(world, sizeSat, index);
        const name = `${flags} --sizes ${sizeSat}`;
        const result = await drain(stage, trip, index < setup.rivalTrips).catch(blame(name));
        if (index === 0 && setup.rivalTrips > 0) await checkShortcut(stage, trip).catch(blame(name));
        const title =
          `${name}: ${result.isDrained ? "drained" : "NOT DRAINED"}; the limit ${result.couldDrain ? "can" : "cannot"}; ` +
          `the buffer ${result.buffer.paid ? "is paid" : "fails"}`;
        const story = tell(title, trip, result.answers);
        records.drains.push({ ...result, world, index, sizeSat, traits: trip.traits, story });
      }
      if (!setup.hasQuotes) continue;
      const trip = trips.quote(world, index);
      const name = `${flags} --only-quotes`;
      const result = await quote(stage, trip, index).catch(blame(name));
      const title = `${name}: ${sat(result.amountSat)}; the flat reserve ${result.flat.paid ? "is paid" : "fails"}`;
      records.quotes.push({
        ...result,
        world,
        index,
        traits: trip.traits,
        story: tell(title, trip, [result.answer]),
      });
    }
    return records;
  }
  return { run, close: () => stage.judge.close() };
}

/** The shortcut of bench/judge/src/search.rs must change no verdict. */
async function checkShortcut({ judge }: Stage, { scene }: Trip): Promise<void> {
  const offer = bufferOffer(await judge.listChannels(scene.wallet));
  const [untouched, hastened] = [await judge.payUntouched(scene, offer), await judge.pay(scene, offer)];
  if (spentMsat(untouched) !== spentMsat(hastened) || untouched.tries.length !== hastened.tries.length) {
    throw new Error("The judge's shortcut changed a verdict.");
  }
}

function blame(trip: string): (cause: unknown) => never {
  return (cause) => {
    throw new Error(`The trip ${trip} could not be run.`, { cause });
  };
}
