import type { GraphChannel } from "../../../core/graph/gossip.js";
import { forEachInSteps, type Steps } from "../../../core/steps.js";
import { forEachBounded } from "../../bounded.js";
import { inSlices } from "../../slices.js";
import { type ChannelReads, type GraphSource, READS_IN_FLIGHT } from "./load.js";

/** A list that has moved by more than this share since the load means a node that is still syncing its gossip. */
const DRIFT = 0.05;
/** A channel is announced before its two policies are. It is read this often while it waits for them. */
const READS_OF_A_NEW_CHANNEL = 20;

/** Follows the node's list of channels from a load on. One call finds all that have opened or closed. */
export class Listing {
  readonly #source: GraphSource;
  readonly loadedCount: number;
  #ids: BigUint64Array;
  /** New channels that lack a policy, with the number of reads that each has left. */
  #unfinished = new Map<bigint, number>();

  static async of(source: GraphSource, loaded: readonly bigint[]): Promise<Listing> {
    return new Listing(source, await inSlices(sorted(loaded)));
  }

  private constructor(source: GraphSource, ids: BigUint64Array) {
    this.#source = source;
    this.loadedCount = ids.length;
    this.#ids = ids;
  }

  /** What has opened or closed since the last call that worked; undefined if it is time for a whole load. */
  async readChanges(signal: AbortSignal): Promise<ChannelReads | undefined> {
    const { ids, opened, closed } = await inSlices(
      compare(this.#ids, await this.#source.listGraphChannelIds(signal)),
    );
    const moved = Math.max(Math.abs(ids.length - this.loadedCount), opened.length);
    if (moved > DRIFT * this.loadedCount) return undefined;

    const reads = new Map<bigint, GraphChannel | undefined>(closed.map((id) => [id, undefined]));
    const unfinished = new Map<bigint, number>();
    const wanted = [...this.#unfinished, ...opened.map((id) => [id, READS_OF_A_NEW_CHANNEL] as const)];
    await forEachBounded(wanted, READS_IN_FLIGHT, async ([id, readsLeft]) => {
      const channel = await this.#source.getGraphChannel(id, signal);
      reads.set(id, channel);
      if (channel && !(channel.oneToTwo && channel.twoToOne) && readsLeft > 1)
        unfinished.set(id, readsLeft - 1);
    });
    this.#ids = ids;
    this.#unfinished = unfinished;
    return reads;
  }
}

function* sorted(listed: readonly bigint[]): Steps<BigUint64Array> {
  const ids = new BigUint64Array(listed.length);
  yield* forEachInSteps(ids.length, (index) => {
    ids[index] = listed[index];
  });
  ids.sort();
  yield;
  return ids;
}

function* compare(
  before: BigUint64Array,
  listed: readonly bigint[],
): Steps<{ ids: BigUint64Array; opened: bigint[]; closed: bigint[] }> {
  const ids = yield* sorted(listed);
  const opened: bigint[] = [];
  const closed: bigint[] = [];
  let next = 0;
  yield* forEachInSteps(ids.length, (index) => {
    const id = ids[index];
    while (next < before.length && before[next] < id) closed.push(before[next++]);
    if (before[next] === id) next++;
    else opened.push(id);
  });
  while (next < before.length) closed.push(before[next++]);
  return { ids, opened, closed };
}
