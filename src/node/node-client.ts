import type { ChannelHolding, Holdings } from "../core/funds/holdings.js";
import type { Graph } from "../core/graph/graph.js";
import type { Network } from "../core/network.js";
import type { Learned } from "../core/payer/learned.js";
import type { PayerKind } from "../core/payer/payers.js";

/**
 * Reads a Lightning node, and can do nothing else to it. A call that fails rejects with a
 * `SendableError` whose reason begins with `NODE_`; one that is aborted rejects with its signal's reason.
 */
export interface NodeClient {
  /** How this node pays. */
  readonly payer: PayerKind;
  readonly graph: GraphCopy;
  readonly learned: LearnedCopy;
  readSnapshot(): Promise<Snapshot>;
  /** Whether a node's announcement says that it takes keysend. Undefined where there is no announcement. */
  takesKeysend(nodeId: string, signal?: AbortSignal): Promise<boolean | undefined>;
  /**
   * Calls `onChange` when the balance may have changed. Calls can be lost, and some changes have none.
   * Resolves if the node ends the stream cleanly, and otherwise rejects like any call.
   */
  watchChanges(onChange: () => void, signal: AbortSignal): Promise<void>;
  /**
   * Reads its certificate and credential again, and moves to them with no call dropped.
   * Throws a `SettingsError`, and keeps the old ones, if the new are unusable.
   */
  reloadCredentials(): void;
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

/** What the node has learned from its payments, kept current in the background. */
export interface LearnedCopy {
  /** The same object for as long as its content is the same. Undefined while there is nothing readable. */
  current(): Learned | undefined;
  /** Resolves once a read that began after this call has ended. It never rejects: this costs only accuracy. */
  refreshNow(): Promise<void>;
}

export interface GraphSnapshot {
  /** The same object for as long as its content is the same. */
  readonly graph: Graph;
  /** When its load began: no channel in it was read earlier. */
  readonly syncedAt: Date;
  /** When new and closed channels were last taken in, if that is done between loads. */
  readonly checkedAt?: Date;
}

export interface Doubts {
  readonly shortChannelIds: readonly bigint[];
  /**
   * Where the routes bound the amount: the nodes that a new or mended channel would help to reach. They
   * are the payee, its hints' first nodes or its entries, and may be missing from the graph.
   */
  readonly hardToReach: readonly string[];
}
