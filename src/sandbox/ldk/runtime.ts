/** Loads LDK's WASM build, and converts the values that its bindings return. */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import * as ldk from "lightningdevkit";

export const REGTEST: ldk.Network = ldk.Network.LDKNetwork_Regtest;

/** The lowest fee rate that LDK takes: 1 sat per virtual byte. The simulated chain has no fee market. */
export const FEERATE_SAT_PER_KW = 253;

/** What a node takes from its surroundings. The bindings hold these weakly, so their maker keeps them. */
export interface Runtime {
  readonly logger: ldk.Logger;
  readonly feeEstimator: ldk.FeeEstimator;
}

/** The part that all nodes of the process share. */
export type SharedRuntime = Pick<Runtime, "logger">;

let runtime: Promise<SharedRuntime> | undefined;

export function loadLdk(): Promise<SharedRuntime> {
  runtime ??= initialize();
  return runtime;
}

async function initialize(): Promise<SharedRuntime> {
  const wasm = await readFile(createRequire(import.meta.url).resolve("lightningdevkit/liblightningjs.wasm"));
  // The bindings greet on stdout, which belongs to the command that runs us.
  const { log } = console;
  console.log = (...parts: unknown[]): void => {
    if (!String(parts[0]).startsWith("Loaded LDK")) log(...parts);
  };
  try {
    await ldk.initializeWasmFromBinary(wasm);
  } finally {
    console.log = log;
  }
  return { logger: ldk.Logger.new_impl({ log: (): void => {} }) };
}

/** The value of a Rust `Result` that has to be `Ok`. `T` names it: the bindings' base classes do not. */
export function unwrap<T = void>(result: { is_ok(): boolean }, action: string): T {
  if (result.is_ok()) return (result as { res?: T }).res as T;
  const detail = (result as { err?: { err?: unknown } }).err?.err;
  throw new Error(`LDK could not ${action}${typeof detail === "string" ? `: ${detail}` : ""}`);
}

/** The value of a Rust `Option`. */
export function some<T>(option: object): T | undefined {
  return (option as { some?: T }).some;
}

/** The bindings give a missing struct as a wrapper round a null pointer. */
export function present<T extends object>(struct: T): T | undefined {
  return (struct as { ptr?: bigint }).ptr === 0n ? undefined : struct;
}

/** The bindings read a u64 from 2^63 up as negative. */
export function u64(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

export function optionalU64(value: bigint | undefined): ldk.Option_u64Z {
  return value === undefined ? ldk.Option_u64Z.constructor_none() : ldk.Option_u64Z.constructor_some(value);
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

export function fromHex(hex: string): Uint8Array {
  return Buffer.from(hex, "hex");
}

export function nowSeconds(): number {
  return Math.floor(Date.now() / 1000);
}
