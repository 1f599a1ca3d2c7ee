import { type ChildProcessByStdio, execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { RouteParameters } from "../../src/core/payer/parameters.js";
import type { BenchNetwork } from "../support/network.js";
import type { Trip } from "./trips.js";

/** What a rule tells the wallet to pay. */
export interface Offer {
  readonly amountMsat: bigint;
  readonly routeParameters: RouteParameters;
  readonly successProbability?: number;
}

export interface Outcome {
  readonly paid: boolean;
  readonly spentMsat: number;
  readonly tries: number;
  readonly firstFeeMsat: number | null;
  readonly firstSearchMicros: number;
}

const CRATE = fileURLToPath(new URL("../judge/", import.meta.url));

/**
 * The program in bench/judge, built on first use. Its verdicts are kept beside the build, under a hash
 * of its source and the graph, so that a second run pays only for the offers that changed.
 */
export class Judge {
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #replies: AsyncIterator<string>;
  readonly #cacheFile: string;
  readonly #cache: Map<string, Outcome>;

  constructor(network: BenchNetwork) {
    execFileSync("cargo", ["build", "--release", "--locked", "--quiet"], { cwd: CRATE, stdio: "inherit" });
    // A channel that is disabled both ways is on no route; leaving it out only makes the router faster.
    const channels = toJson(network.channels.filter((c) => c.oneToTwo?.enabled || c.twoToOne?.enabled));
    const sources = ["Cargo.lock", ...readdirSync(`${CRATE}src`).map((name) => `src/${name}`)];
    const version = digest(channels + sources.map((name) => readFileSync(CRATE + name, "utf8")).join());
    this.#cacheFile = `${CRATE}target/verdicts-${version}.jsonl`;
    const kept = existsSync(this.#cacheFile) ? readFileSync(this.#cacheFile, "utf8").split("\n") : [];
    this.#cache = new Map(kept.filter((line) => line.endsWith("]")).map((line) => JSON.parse(line)));

    this.#process = spawn(`${CRATE}target/release/judge`, { stdio: ["pipe", "pipe", "inherit"] });
    this.#replies = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
    this.#process.stdin.write(`${channels}\n`);
  }

  /** One call at a time. `historyShare` is the share of channels that the payer's scorer has tried before. */
  async pay(trip: Trip, offer: Offer, historyShare = 0): Promise<Outcome> {
    const request = toJson({ ...describe(trip, offer), historyShare, untouched: false });
    const key = digest(request);
    let outcome = this.#cache.get(key);
    if (!outcome) {
      outcome = await this.#ask(request);
      this.#cache.set(key, outcome);
      appendFileSync(this.#cacheFile, `${JSON.stringify([key, outcome])}\n`);
    }
    return outcome;
  }

  /** Pays afresh and without the shortcut of bench/judge/src/search.rs, so the time is the router's own. */
  payUntouched(trip: Trip, offer: Offer): Promise<Outcome> {
    return this.#ask(toJson({ ...describe(trip, offer), historyShare: 0, untouched: true }));
  }

  close(): void {
    this.#process.stdin.end();
  }

  async #ask(request: string): Promise<Outcome> {
    this.#process.stdin.write(`${request}\n`);
    const reply = await this.#replies.next();
    if (reply.done) throw new Error(`The judge stopped at ${request}`);
    return JSON.parse(reply.value);
  }
}

function describe(trip: Trip, { amountMsat, routeParameters }: Offer): object {
  return {
    payer: trip.ownNodeId,
    firstHops: trip.channels.map((c) => ({ peer: c.peerNodeId, limitMsat: c.nextOutboundHtlcLimitMsat })),
    payee: trip.payee,
    amountMsat,
    routeParameters,
    knowsCapacities: trip.knowsCapacities,
    balances: trip.hidden,
  };
}

/** JSON with each bigint as a bare integer: channel ids do not fit a double. */
function toJson(value: unknown): string {
  const marked = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `#${item}` : item));
  return marked.replace(/"#(\d+)"/g, "$1");
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 20);
}
