/**
 * Learns who is paid from sample invoices, and takes as few as will do: each costs its recipient
 * something, and on some servers cancels the one before it.
 */

import { SendableError } from "../../core/errors.js";
import { max, min, msatToSatFloor, satToMsat, shareFloorMsat } from "../../core/money.js";
import type { Invoice } from "../bolt11.js";
import { tooManyLookups } from "../errors.js";
import type { HttpsClient } from "./https-client.js";
import type { LnurlLimits } from "./limits.js";
import { RecentMap } from "./recent.js";
import { holdsInvoice, invoiceUrl, type PayRequest, readSampleInvoice } from "./replies.js";

export interface SampleNeed {
  /** Roughly what would be sent: the amount of a quote, or all that can leave. */
  readonly aboutMsat: bigint;
  /** Whether a payment to this destination has just failed, perhaps because its hints have changed. */
  readonly afterFailure?: boolean;
}

export interface Sample {
  readonly invoice: Invoice;
  /** The least amount known to get an invoice, if the server refused a smaller one. */
  readonly leastMsat?: bigint;
}

/** What one callback has shown. */
interface Findings {
  sample?: Sample;
  /** When the first of `sampleCount` samples was taken. */
  sampledAtMs: number;
  sampleCount: number;
  /** The largest amount that got no invoice, or 0. It is under the sample's. */
  refusedMsat: bigint;
  failure?: Failure;
}

interface Failure {
  readonly error: SendableError;
  readonly atMs: number;
  readonly pauseMs: number;
  /** Whether another amount may fare better, and so need not wait. */
  readonly isOfAmount: boolean;
}

/** Servers that open a channel or make a swap for a payment have true minimums under these. */
const STEPS_MSAT = [10_000_000n, 100_000_000n];
/** Of all that can leave, what is usually left after fees. */
const AFTER_FEES_BPS = 9500;
/** A gateway's trouble, a rate limit or a missing page. A plain 500 is how some servers refuse an amount. */
const NOT_OF_THE_AMOUNT = new Set([404, 408, 429, 502, 503, 504]);

export class Sampler {
  private readonly findings: RecentMap<Findings>;
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly https: Pick<HttpsClient, "get">;
  private readonly limits: LnurlLimits;
  private readonly nowMs: () => number;

  constructor(https: Pick<HttpsClient, "get">, limits: LnurlLimits, nowMs: () => number) {
    this.findings = new RecentMap(limits.maxRemembered);
    this.https = https;
    this.limits = limits;
    this.nowMs = nowMs;
  }

  async sample(url: string, request: PayRequest, need: SampleNeed, signal: AbortSignal): Promise<Sample> {
    // A callback's path may change with every request. Its host changes when the recipient moves.
    const key = `${url} ${request.callback.host}`;
    const findings = this.current(key, request, need);
    const amounts = this.amountsToTry(findings, request, need.aboutMsat);
    if (amounts.length > 0) {
      const shared = this.underWay.get(key);
      if (shared) return shared.then(() => this.sample(url, request, need, signal));
      if (this.underWay.size >= this.limits.maxConcurrentLookups) throw tooManyLookups();
      const work = this.take(findings, request.callback, amounts, signal).finally(() =>
        this.underWay.delete(key),
      );
      this.underWay.set(key, work);
      await work;
    }
    if (findings.sample) return findings.sample;
    throw findings.failure?.error;
  }

  /** The findings, begun afresh if their sample is too old, or proves no amount that the server still takes. */
  private current(key: string, { maximumMsat }: PayRequest, { afterFailure }: SampleNeed): Findings {
    const lifeMs = afterFailure ? this.limits.suspectSampleMs : this.limits.sampleLifeMs;
    const known = this.findings.get(key);
    if (known && !known.sample) return known;
    if (known && this.isWithin(known.sampledAtMs, lifeMs) && (known.sample?.leastMsat ?? 0n) <= maximumMsat)
      return known;
    const fresh = { sampledAtMs: 0, sampleCount: 0, refusedMsat: 0n };
    this.findings.set(key, fresh);
    return fresh;
  }

  /** Smallest first, so that only one invoice is made, and the minimum that it proves is low. */
  private amountsToTry(findings: Findings, request: PayRequest, aboutMsat: bigint): bigint[] {
    const { sample, failure } = findings;
    const isPaused = failure !== undefined && this.isWithin(failure.atMs, failure.pauseMs);
    if (isPaused && !failure.isOfAmount) return [];
    const ladder = ladderTo(aboutMsat, request);
    // With no sample, a refusal may have had nothing to do with the amount, so it holds only for the pause.
    if (!sample) return ladder.filter((amountMsat) => !isPaused || amountMsat > findings.refusedMsat);
    const { leastMsat = 0n } = sample;
    const isInTheWay = leastMsat > shareFloorMsat(aboutMsat, AFTER_FEES_BPS);
    if (!isInTheWay || findings.sampleCount >= this.limits.maxSamples) return [];
    // A quote for the very amount that is known to work needs nothing smaller.
    if (leastMsat === aboutMsat) return [];
    return ladder.filter((amountMsat) => amountMsat > findings.refusedMsat && amountMsat < leastMsat);
  }

  /** Asks for each amount until one gets an invoice, and notes what happened in `findings`. */
  private async take(
    findings: Findings,
    callback: URL,
    amounts: bigint[],
    signal: AbortSignal,
  ): Promise<void> {
    const { pauseAfterFailureMs, longestPauseMs, sampleLifeMs } = this.limits;
    const earlier = findings.failure;
    const isNewRound = !earlier || !this.isWithin(earlier.atMs, earlier.pauseMs);
    if (isNewRound && !findings.sample) findings.refusedMsat = 0n;
    const pauseMs = Math.max(pauseAfterFailureMs, (earlier?.pauseMs ?? 0) * (isNewRound ? 2 : 1));
    let failure: Failure | undefined;
    for (const amountMsat of amounts) {
      let [isOfAmount, costAnInvoice] = [false, false];
      try {
        const reply = await this.https.get(invoiceUrl(callback, amountMsat), signal);
        costAnInvoice = holdsInvoice(reply);
        isOfAmount = !costAnInvoice && !NOT_OF_THE_AMOUNT.has(reply.status);
        const invoice = readSampleInvoice(reply, amountMsat);
        findings.sample = { invoice, leastMsat: findings.refusedMsat > 0n ? amountMsat : undefined };
        if (findings.sampleCount++ === 0) findings.sampledAtMs = this.nowMs();
        findings.failure = undefined;
        return;
      } catch (error) {
        // Our own overload says nothing about the server.
        if (!(error instanceof SendableError) || error.reason === "OVERLOADED") throw error;
        const longestMs = costAnInvoice ? sampleLifeMs : longestPauseMs;
        const atMs = isNewRound || !isOfAmount ? this.nowMs() : earlier.atMs;
        failure = { error, atMs, pauseMs: Math.min(pauseMs, longestMs), isOfAmount };
        if (!isOfAmount) break;
        findings.refusedMsat = amountMsat;
      }
    }
    findings.failure = failure;
  }

  /** A negative age means that the clock was set back, and the true age is unknown. */
  private isWithin(atMs: number, lifeMs: number): boolean {
    const ageMs = this.nowMs() - atMs;
    return ageMs >= 0 && ageMs < lifeMs;
  }
}

/** The server's minimum, and then amounts ever nearer to what would be sent: whole sats, within its bounds. */
function ladderTo(aboutMsat: bigint, { minimumMsat, maximumMsat }: PayRequest): bigint[] {
  const topMsat = min(aboutMsat, maximumMsat);
  const steps = STEPS_MSAT.map((stepMsat) => min(stepMsat, topMsat / 2n));
  const rungs = [minimumMsat, ...steps, shareFloorMsat(topMsat, AFTER_FEES_BPS), topMsat];
  return [...new Set(rungs.map((rungMsat) => max(satToMsat(msatToSatFloor(rungMsat)), minimumMsat)))];
}
