import type { ChannelHolding, Holdings } from "../core/funds/holdings.js";
import type { Graph } from "../core/graph/graph.js";
import type { Network } from "../core/network.js";
import type { PayerKind } from "../core/payer/payers.js";

/**
 * Reads a Lightning node, and can do nothing else to it. A call that fails rejects with a
 * `SendableError` whose reason begins with `NODE_`; one that is aborted rejects with its signal's reason.
 */
export interface NodeClient {
  /** How this node pays. */
  readonly payer: PayerKind;
  readonly graph: GraphCopy;
  readSnapshot(): Promise<Snapshot>;
  /** Whether a node has announced that it takes a payment in several parts. */
  nodeAcceptsParts(nodeId: string, signal?: AbortSignal): Promise<boolean>;
  /**
   * Calls `onChange` when the balance may have changed. Calls can be lost, and some changes have none.
   * Resolves if the node ends the stream cleanly, and otherwise rejects like any call.
   */
  watchChanges(onChange: () => void, signal: AbortSignal): Promise<void>;
  /** Starts the background work. */
  start(): void;
  /** Ends it, and fails the calls under way and all later ones. */
  close(): Promise<void>;
}

export interface NodeInfo {
  readonly nodeId: string;
  readonly network: Network;
  readonly blockHeight: number;
}

/** One read of the node. */
export interface Snapshot extends NodeInfo {
  /** Our own channels, usable or not. */
  readonly channels: readonly ChannelHolding[];
  readonly holdings: Holdings;
  /** When the read began: nothing in it is older. */
  readonly observedAt: Date;
}

/** The node's view of the network, kept current in the background. */
export interface GraphCopy {
  /** Undefined until the first load has ended. */
  current(): GraphSnapshot | undefined;
  /** Makes sure of what an answer rests on. True if `current` now differs there from `searched`. */
  recheck(searched: Graph, doubts: Doubts, signal?: AbortSignal): Promise<boolean>;
  /** Resolves once a load that began after this call is in place. It waits for a node that is down. */
  refreshNow(): Promise<void>;
}

export interface GraphSnapshot {
  /** The same object for as long as its content is the same. */
  readonly graph: Graph;
  /** When its load began: no channel in it was read earlier. */
  readonly syncedAt: Date;
}

export interface Doubts {
  readonly shortChannelIds: readonly bigint[];
  /** Where the routes bound the amount: the nodes that a new or mended channel would help to reach. */
  readonly hardToReach: readonly string[];
}
