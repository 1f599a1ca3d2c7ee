import type { GraphCopy } from "../node/node-client.js";
import type { Readiness } from "../service/readiness.js";

/** The graph has no event for its first load. Only a health stream waits on this timer. */
const POLL_MS = 200;

/** Whether an estimate to any destination can be answered: the node can be read, and its graph has loaded. */
export class RoutesReadiness {
  readonly #readiness: Readiness;
  readonly #graph: Pick<GraphCopy, "current">;

  constructor(readiness: Readiness, graph: Pick<GraphCopy, "current">) {
    this.#readiness = readiness;
    this.#graph = graph;
  }

  get isReady(): boolean {
    return this.#readiness.isReady && this.#graph.current() !== undefined;
  }

  /** Calls the listener whenever `isReady` may have changed. */
  onChange(listener: () => void): void {
    let timer: NodeJS.Timeout | undefined;
    const awaitGraph = (): void => {
      clearTimeout(timer);
      if (this.#readiness.isReady && !this.isReady) timer = setTimeout(notify, POLL_MS);
    };
    const notify = (): void => {
      listener();
      awaitGraph();
    };
    this.#readiness.onChange(notify);
    awaitGraph();
  }
}
