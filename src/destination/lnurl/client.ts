import { SendableError } from "../../core/errors.js";
import { max } from "../../core/money.js";
import type { Invoice } from "../bolt11.js";
import { unreachable } from "../errors.js";
import { HttpsClient, type HttpsClientOptions } from "./https-client.js";
import type { PayLink } from "./link.js";
import { LookupCache } from "./lookup-cache.js";
import { knowsNoSuchUser, type PayRequest, readPayRequest } from "./replies.js";
import { type SampleNeed, Sampler } from "./sampler.js";

/** What an LNURL-pay endpoint takes, and an invoice of its own that shows who is paid. */
export interface PayTerms {
  /** The one of the link's URLs that answered. */
  readonly url: string;
  readonly minimumMsat: bigint;
  readonly maximumMsat: bigint;
  /** Absent where the server gives an invoice only for data about the payer. */
  readonly sample?: Invoice;
}

interface Endpoint {
  readonly url: string;
  readonly request: PayRequest;
}

export class LnurlClient {
  private readonly https: HttpsClient;
  /** By a link's URLs, with a space between them. */
  private readonly endpoints: LookupCache<Endpoint>;
  private readonly sampler: Sampler;
  private readonly timeoutMs: number;
  private readonly underWay = new Set<AbortController>();
  private closed = false;

  constructor(options: HttpsClientOptions, nowMs: () => number) {
    this.https = new HttpsClient(options);
    this.endpoints = new LookupCache((key) => this.findEndpoint(key.split(" ")), options.limits, nowMs);
    this.sampler = new Sampler(this.https, options.limits, nowMs);
    this.timeoutMs = options.limits.timeoutMs;
  }

  terms(link: PayLink, need: SampleNeed): Promise<PayTerms> {
    return this.inTime(link.url, async (signal) => {
      const { url, request } = await this.endpoints.get(
        link.urlAsTyped ? `${link.url} ${link.urlAsTyped}` : link.url,
      );
      const { minimumMsat, maximumMsat } = request;
      if (request.needsPayerData) return { url, minimumMsat, maximumMsat };
      const { invoice, leastMsat = 0n } = await this.sampler.sample(url, request, need, signal);
      return {
        url,
        minimumMsat: max(minimumMsat, leastMsat),
        maximumMsat,
        sample: invoice,
      };
    });
  }

  close(): void {
    this.closed = true;
    for (const lookup of this.underWay) lookup.abort(shuttingDown());
  }

  /** It has a limit of its own, because a renewal outlives the call that began it. */
  private findEndpoint([url, urlAsTyped]: string[]): Promise<Endpoint> {
    return this.inTime(url, async (signal) => {
      const reply = await this.https.get(new URL(url), signal);
      if (urlAsTyped === undefined || !knowsNoSuchUser(reply)) return { url, request: readPayRequest(reply) };
      return { url: urlAsTyped, request: readPayRequest(await this.https.get(new URL(urlAsTyped), signal)) };
    });
  }

  private async inTime<T>(url: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.closed) throw shuttingDown();
    const lookup = new AbortController();
    const timer = setTimeout(
      () => lookup.abort(unreachable(new URL(url).host, `did not answer within ${this.timeoutMs} ms`)),
      this.timeoutMs,
    );
    this.underWay.add(lookup);
    try {
      return await work(lookup.signal);
    } finally {
      clearTimeout(timer);
      this.underWay.delete(lookup);
    }
  }
}

function shuttingDown(): SendableError {
  return new SendableError("SHUTTING_DOWN", "The service is shutting down. Try again shortly.");
}
