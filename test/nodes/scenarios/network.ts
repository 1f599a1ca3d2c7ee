// What the shared scenarios need of a regtest network of real nodes. Each kind of node implements it.
import type { Estimate } from "../../../src/gen/sendable/v1/estimate_pb.js";

/** Nodes go by name, and a network has every node that its channels name. */
export interface ChannelSpec {
  /** The funder. */
  readonly from: string;
  readonly to: string;
  readonly capacitySat: number;
  /** What `to` starts with. */
  readonly pushSat?: number;
  readonly isPrivate?: boolean;
}

export interface NetworkSpec {
  /** Two nodes may share several. Each takes HTLCs from 1 sat up to its capacity, where the software lets it. */
  readonly channels: readonly ChannelSpec[];
  /** The nodes that forward, and what each asks on all its channels, private ones too. */
  readonly fees: Readonly<Record<string, { readonly baseMsat: number; readonly ppm: number }>>;
}

export type Outcome =
  { readonly isPaid: true; readonly feeMsat: bigint } | { readonly isPaid: false; readonly reason: string };

export interface RealNetwork {
  nodeId(name: string): string;
  /** The `SENDABLE_NODE_*` variables with which the service reads this node. They hold across a restart. */
  settings(name: string): Record<string, string>;
  /** A BOLT 11 invoice, with hints if all the node's channels are private. */
  invoice(name: string, amountMsat?: bigint): Promise<string>;
  /**
   * Pays `amountMsat` to `payTo` with the estimate's parameters and nothing else changed: an invoice, or a
   * node id by keysend. Resolves once the payer's channels have no HTLC left.
   */
  pay(name: string, estimate: Estimate & { payTo: NonNullable<Estimate["payTo"]> }): Promise<Outcome>;
  /** What each of the node's channels could still send, by the node's own word and not through our client. */
  sendableMsat(name: string): Promise<bigint[]>;
  /** Force-closes the node's one channel, and resolves once the closing transaction is in the mempool. */
  forceClose(name: string): Promise<void>;
  /** Resolves once every running node has seen the blocks. */
  mine(blocks: number): Promise<void>;
  stop(name: string): Promise<void>;
  /** Starts a stopped node again, and resolves once its channels are usable. */
  start(name: string): Promise<void>;
  /** Ends every process and removes their files. */
  close(): Promise<void>;
}

/** Resolves once every channel is usable, and every node knows both policies of each public one. */
export type StartNetwork = (spec: NetworkSpec) => Promise<RealNetwork>;
