import { createHash } from "node:crypto";
import type { Logger } from "pino";
import { messageOf } from "../../../core/errors.js";
import { sameArrays } from "../../../core/graph/same-arrays.js";
import { type ChannelScores, FRESH_SECS } from "../../../core/payer/ldk/scores.js";
import type { LearnedCopy } from "../../node-client.js";
import { SharedReads } from "../../shared-reads.js";
import type { SkippedItems } from "../../skipped-items.js";
import { inSlices } from "../../slices.js";
import type { LdkServerApi } from "../api.js";
import { allocateStored, asOf, decodeStored, type StoredScores } from "./decode.js";
import { DECAY_EVERY_SECS, mergeScores } from "./merge.js";
import { loadScoreSource } from "./source.js";

const READ_EVERY_MS = 10_000;
/** As the node does. */
const DOWNLOAD_EVERY_MS = 3_600_000;
const DOWNLOAD_RETRY_MS = 300_000;
const NO_SCORES = allocateStored(0);

export interface ScoresMirrorOptions {
  readonly client: Pick<LdkServerApi, "exportScores">;
  /** The file or URL of the scores that the node merges into its own. */
  readonly source?: string;
  readonly skipped: SkippedItems;
  readonly logger: Logger;
}

/**
 * A copy of the scores that the node routes by. The node stores its own before it reports a failure,
 * so a read that begins after a payment has failed shows what that payment taught it.
 */
export class ScoresMirror implements LearnedCopy {
  readonly #options: ScoresMirrorOptions;
  readonly #stopping = new AbortController();
  readonly #reads = new SharedReads<void, void>(() => this.#refresh());
  #readTimer: NodeJS.Timeout | undefined;
  #downloadTimer: NodeJS.Timeout | undefined;
  #own = NO_SCORES;
  #ownDigest = "";
  #external: StoredScores | undefined;
  #current: ChannelScores | undefined;
  /** When time alone will have changed `#current`. 0 once its inputs have changed. */
  #outdatedAtSecs = 0;

  constructor(options: ScoresMirrorOptions) {
    this.#options = options;
  }

  start(): void {
    if (this.#readTimer !== undefined || this.#stopping.signal.aborted) return;
    this.#readTimer = setInterval(() => this.refreshNow(), READ_EVERY_MS);
    void this.refreshNow();
    if (this.#options.source !== undefined) void this.#download(this.#options.source);
  }

  stop(): void {
    this.#stopping.abort();
    clearInterval(this.#readTimer);
    clearTimeout(this.#downloadTimer);
  }

  current(): ChannelScores | undefined {
    return this.#current;
  }

  refreshNow(): Promise<void> {
    return this.#reads.get();
  }

  async #refresh(): Promise<void> {
    const { signal } = this.#stopping;
    try {
      signal.throwIfAborted();
      await this.#takeOwn(await this.#options.client.exportScores(signal));
    } catch (error) {
      if (signal.aborted) return;
      // The last scores that could be read stay, and fade as the node's would.
      this.#options.skipped.note("scores", messageOf(error));
    }
    await this.#combine();
  }

  async #takeOwn(bytes: Uint8Array | undefined): Promise<void> {
    if (bytes === undefined)
      throw new Error("the node has stored no scores, which is normal in its first five minutes");
    const digest = createHash("sha256").update(bytes).digest("hex");
    if (digest === this.#ownDigest) return;
    this.#own = await inSlices(decodeStored(bytes));
    this.#ownDigest = digest;
    this.#outdatedAtSecs = 0;
  }

  async #combine(): Promise<void> {
    const nowSecs = Date.now() / 1000;
    if (nowSecs < this.#outdatedAtSecs) return;
    this.#outdatedAtSecs = this.#own.dataPointAtSecs.reduce(
      (soonest, atSecs) => (atSecs + FRESH_SECS > nowSecs ? Math.min(soonest, atSecs + FRESH_SECS) : soonest),
      nowSecs + DECAY_EVERY_SECS,
    );
    const scores = asOf(
      await inSlices(mergeScores(this.#own, this.#external ?? NO_SCORES, nowSecs)),
      nowSecs,
    );
    if (scores.shortChannelIds.length === 0) this.#current = undefined;
    else if (this.#current === undefined || !(await sameScores(this.#current, scores)))
      this.#current = scores;
  }

  async #download(source: string): Promise<void> {
    const { signal } = this.#stopping;
    let pauseMs = DOWNLOAD_EVERY_MS;
    try {
      this.#external = await loadScoreSource(source, { signal });
      this.#outdatedAtSecs = 0;
      await this.refreshNow();
      this.#options.logger.info(
        { channels: this.#external.shortChannelIds.length },
        "the external scores are loaded",
      );
    } catch (error) {
      if (!signal.aborted) this.#options.skipped.note("external_scores", messageOf(error));
      pauseMs = DOWNLOAD_RETRY_MS;
    }
    if (!signal.aborted) this.#downloadTimer = setTimeout(() => this.#download(source), pauseMs);
  }
}

function sameScores(
  { payer: _a, ...a }: ChannelScores,
  { payer: _b, ...b }: ChannelScores,
): Promise<boolean> {
  return inSlices(sameArrays(a, b));
}
