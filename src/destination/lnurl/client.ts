import { SendableError } from "../../core/errors.js";
import type { Invoice } from "../bolt11.js";
import { unreachable } from "../errors.js";
import { HttpsClient, type HttpsClientOptions } from "./https-client.js";
import { LookupCache } from "./lookup-cache.js";
import { invoiceUrl, readPayRequest, readSampleInvoice } from "./replies.js";

/** What an LNURL-pay endpoint takes, and an invoice of its own that shows who is paid. */
export interface PayTerms {
  readonly minimumMsat: bigint;
  readonly maximumMsat: bigint;
  readonly sample: Invoice;
}

export class LnurlClient {
  private readonly https: HttpsClient;
  private readonly cache: LookupCache<PayTerms>;
  private readonly timeoutMs: number;
  private readonly underWay = new Set<AbortController>();
  private closed = false;

  constructor(options: HttpsClientOptions, nowMs: () => number) {
    this.https = new HttpsClient(options);
    this.cache = new LookupCache((url) => this.fetchTerms(new URL(url)), options.limits, nowMs);
    this.timeoutMs = options.limits.timeoutMs;
  }

  async terms(url: string): Promise<PayTerms> {
    if (this.closed) throw shuttingDown();
    return this.cache.get(url);
  }

  close(): void {
    this.closed = true;
    for (const lookup of this.underWay) lookup.abort(shuttingDown());
  }

  private async fetchTerms(url: URL): Promise<PayTerms> {
    const lookup = new AbortController();
    const timer = setTimeout(
      () => lookup.abort(unreachable(url.host, `did not answer within ${this.timeoutMs} ms`)),
      this.timeoutMs,
    );
    this.underWay.add(lookup);
    try {
      const { callback, minimumMsat, maximumMsat } = readPayRequest(await this.https.get(url, lookup.signal));
      // The least amount: a larger one may be refused for want of liquidity, or reserve some.
      const reply = await this.https.get(invoiceUrl(callback, minimumMsat), lookup.signal);
      return { minimumMsat, maximumMsat, sample: readSampleInvoice(reply, minimumMsat) };
    } finally {
      clearTimeout(timer);
      this.underWay.delete(lookup);
    }
  }
}

function shuttingDown(): SendableError {
  return new SendableError("SHUTTING_DOWN", "The service is shutting down. Try again shortly.");
}
