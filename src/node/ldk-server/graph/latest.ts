import { type Graph, graphHolds, patchInSteps } from "../../../core/graph/graph.js";
import { sameArrays } from "../../../core/graph/same-arrays.js";
import { forEachInSteps, type Steps } from "../../../core/steps.js";
import type { GraphSnapshot } from "../../node-client.js";
import { inSlices } from "../../slices.js";
import type { ChannelReads } from "./load.js";

/** The graph that searches get. Each change makes a new one, in slices, so changes take their turns. */
export class LatestGraph {
  #snapshot: GraphSnapshot | undefined;
  #lastChange: Promise<unknown> = Promise.resolve();

  get snapshot(): GraphSnapshot | undefined {
    return this.#snapshot;
  }

  /** Puts a whole load in place, with the reads that were made after its own. */
  replace(loaded: Graph, corrections: ChannelReads, syncedAt: Date): Promise<void> {
    return this.#inTurn(async () => {
      const built = await inSlices(patched(loaded, corrections));
      const previous = this.#snapshot?.graph;
      const graph =
        previous !== undefined && (await inSlices(sameArrays(previous, built))) ? previous : built;
      this.#snapshot = { graph, syncedAt, checkedAt: syncedAt };
    });
  }

  /** `checkedAt` is given where the reads hold every channel that had opened or closed by then. */
  patch(reads: ChannelReads, checkedAt?: Date): Promise<void> {
    return this.#inTurn(async () => {
      const snapshot = this.#snapshot;
      if (snapshot === undefined) return;
      const graph = await inSlices(patched(snapshot.graph, reads));
      if (graph === snapshot.graph && checkedAt === undefined) return;
      this.#snapshot = { ...snapshot, graph, checkedAt: checkedAt ?? snapshot.checkedAt };
    });
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#lastChange.then(change, change);
    this.#lastChange = done;
    return done;
  }
}

/** The same graph, if it already agrees with the reads. */
function* patched(graph: Graph, reads: ChannelReads): Steps<Graph> {
  const changes = new Map(reads);
  const ids = [...changes.keys()];
  yield* forEachInSteps(ids.length, (index) => {
    if (graphHolds(graph, ids[index], changes.get(ids[index]))) changes.delete(ids[index]);
  });
  return changes.size === 0 ? graph : yield* patchInSteps(graph, changes);
}
