import { type ChildProcessByStdio, execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { appendFileSync, copyFileSync, existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { Channel } from "../../src/core/channel.js";
import type { GraphChannel } from "../../src/core/graph/gossip.js";
import type { Offer, Outcome, OwnChannel, Scene } from "./scene.js";

const CRATE = fileURLToPath(new URL("../judge/", import.meta.url));
/** The judge's clock, as in bench/judge/src/scores.rs. */
const START_SECS = 1_780_000_000;
const SECS_PER_PAYMENT = 20;

/** Builds bench/judge unless this source has been built before, and gives the program's path. */
export function buildJudge(): string {
  const target = resolve(process.env.CARGO_TARGET_DIR ?? join(CRATE, "target"));
  const sources = ["Cargo.lock", ...readdirSync(`${CRATE}src`).map((name) => `src/${name}`)];
  const program = join(target, `judge-${digest(sources.map((name) => readFileSync(CRATE + name)).join())}`);
  if (!existsSync(program)) {
    const env = { ...process.env, CARGO_TARGET_DIR: target };
    execFileSync("cargo", ["build", "--release", "--locked", "--quiet"], {
      cwd: CRATE,
      env,
      stdio: "inherit",
    });
    copyFileSync(join(target, "release/judge"), `${program}.${process.pid}`);
    renameSync(`${program}.${process.pid}`, program);
  }
  return program;
}

/** The program in bench/judge. One call at a time. */
export class Judge {
  readonly #program = buildJudge();
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #replies: AsyncIterator<string>;
  #kept: { file: string; replies: Map<string, string> } | undefined;

  constructor() {
    this.#process = spawn(this.#program, { stdio: ["pipe", "pipe", "inherit"] });
    this.#replies = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
  }

  /**
   * Sets the public network. With `keepsVerdicts` they are stored beside the build, under a hash of the
   * judge's source and the network, so that a second run pays only for the offers that changed.
   */
  async load(channels: readonly GraphChannel[], { keepsVerdicts = false } = {}): Promise<void> {
    // A channel that is disabled both ways is on no route; leaving it out only makes the router faster.
    const request = toJson({ load: channels.filter((c) => c.oneToTwo?.enabled || c.twoToOne?.enabled) });
    await this.#ask(request);
    this.#kept = undefined;
    if (!keepsVerdicts) return;
    const file = `${this.#program}-${digest(request)}.verdicts`;
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    const whole = lines.map((line) => line.split("\t")).filter((fields) => fields.length === 3);
    this.#kept = { file, replies: new Map(whole.map(([key, reply]) => [key, reply])) };
  }

  /** A wallet as ldk-server would list it. */
  async listChannels(wallet: readonly OwnChannel[]): Promise<Channel[]> {
    const listed = fromJson<Record<`${"outbound" | "inbound" | "limit" | "minimum"}Msat`, bigint>[]>(
      await this.#ask(toJson({ listChannels: wallet })),
    );
    return wallet.map(({ peerNodeId, isFunder, feeratePerKw }, index) => ({
      channelId: index.toString(16).padStart(64, "0"),
      peerNodeId,
      isUsable: true,
      outboundCapacityMsat: listed[index].outboundMsat,
      nextOutboundHtlcLimitMsat: listed[index].limitMsat,
      nextOutboundHtlcMinimumMsat: listed[index].minimumMsat,
      commitment: { isFunder, feeratePerKw, inboundCapacityMsat: listed[index].inboundMsat },
    }));
  }

  async pay(scene: Scene, { amountMsat, routeParameters }: Offer): Promise<Outcome> {
    return fromJson(await this.#recall({ pay: [scene, { amountMsat, routeParameters, untouched: false }] }));
  }

  /** Pays afresh and without the shortcut of bench/judge/src/search.rs, so the time is the router's own. */
  async payUntouched(scene: Scene, { amountMsat, routeParameters }: Offer): Promise<Outcome> {
    return fromJson(
      await this.#ask(toJson({ pay: [scene, { amountMsat, routeParameters, untouched: true }] })),
    );
  }

  /** The scorer as LDK serializes it before the scene's payment, and the time then. */
  async exportScores(scene: Scene): Promise<{ bytes: Uint8Array; nowSecs: number }> {
    const hex = (await this.#ask(toJson({ exportScores: scene }))).slice(1, -1);
    return {
      bytes: Buffer.from(hex, "hex"),
      nowSecs: START_SECS + SECS_PER_PAYMENT * (scene.earlier?.length ?? 0),
    };
  }

  /** For a payer who sees every balance. It errs towards yes: see bench/judge/src/limit.rs. */
  async couldDeliver(scene: Scene, amountMsat: bigint, feeCapMsat: bigint): Promise<boolean> {
    return fromJson(await this.#recall({ couldDeliver: [scene, amountMsat, feeCapMsat] }));
  }

  close(): void {
    this.#process.stdin.end();
  }

  async #recall(message: object): Promise<string> {
    const request = toJson(message);
    if (!this.#kept) return this.#ask(request);
    const key = digest(request);
    let reply = this.#kept.replies.get(key);
    if (reply === undefined) {
      reply = await this.#ask(request);
      this.#kept.replies.set(key, reply);
      // The last tab shows that the line was written to its end.
      appendFileSync(this.#kept.file, `\n${key}\t${reply}\t`);
    }
    return reply;
  }

  async #ask(request: string): Promise<string> {
    this.#process.stdin.write(`${request}\n`);
    const reply = await this.#replies.next();
    if (reply.done) throw new Error(`The judge stopped at ${request.slice(0, 2000)}`);
    return reply.value;
  }
}

/** JSON with each bigint as a bare integer: channel ids do not fit a double. */
function toJson(value: unknown): string {
  const marked = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `#${item}` : item));
  return marked.replace(/"#(\d+)"/g, "$1");
}

function fromJson<T>(text: string): T {
  const marked = text.replace(/(Msat|ChannelId)":(\d+)/g, '$1":"$2"');
  return JSON.parse(marked, (key, item) => (/(Msat|ChannelId)$/.test(key) ? BigInt(item) : item));
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 20);
}
