import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import type { IncomingMessage } from "node:http";
import { type RequestOptions, request } from "node:https";
import { isIP, type TcpNetConnectOpts } from "node:net";
import { SendableError } from "../../core/errors.js";
import { unlessAborted } from "../abort.js";
import { unreachable } from "../errors.js";
import { parseUrl } from "../url.js";
import { hostOf, urlFault } from "./address-rules.js";
import type { LnurlLimits } from "./limits.js";

export interface HttpsClientOptions {
  readonly mayConnectTo: (address: string) => boolean;
  /** The IP addresses of a name. By default the system's resolver gives them. */
  readonly lookup?: (hostname: string) => Promise<readonly string[]>;
  /** The only authority to trust, in PEM. By default Node's own, with NODE_EXTRA_CA_CERTS. */
  readonly trustedCaPem?: string;
  readonly limits: LnurlLimits;
}

export interface HttpsReply {
  /** Who answered, after any redirects. */
  readonly host: string;
  readonly status: number;
  readonly body: string;
}

const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);

/** Fetches URLs that strangers chose. A URL may hold a secret, so errors name only its host. */
export class HttpsClient {
  private readonly options: HttpsClientOptions;
  private pendingNames = 0;

  constructor(options: HttpsClientOptions) {
    this.options = options;
  }

  /** Rejects with a `SendableError`, or with the reason of `signal`. */
  async get(first: URL, signal: AbortSignal): Promise<HttpsReply> {
    const { maxRedirects } = this.options.limits;
    let url = first;
    for (let redirects = 0; redirects <= maxRedirects; redirects++) {
      const fault = urlFault(url);
      if (fault) {
        throw new SendableError(
          "DESTINATION_HOST_REFUSED",
          `The LNURL server points to a URL that ${fault}. Ask the recipient for an invoice.`,
        );
      }
      try {
        const next = await this.getOnce(url, signal);
        if (!(next instanceof URL)) return next;
        url = next;
      } catch (error) {
        signal.throwIfAborted();
        throw error instanceof SendableError ? error : unreachable(url.host, describeFailure(error));
      }
    }
    throw unreachable(first.host, `redirected more than ${maxRedirects} times`);
  }

  /** The reply, or the URL that it redirects to. */
  private async getOnce(url: URL, signal: AbortSignal): Promise<HttpsReply | URL> {
    signal.throwIfAborted();
    const addresses = await unlessAborted(this.permittedAddresses(url), signal);
    const response = await this.send(url, addresses, signal);
    try {
      const { statusCode: status = 0, headers } = response;
      if (!REDIRECT_STATUSES.has(status) || headers.location === undefined) {
        return { host: url.host, status, body: await this.readBody(url, response) };
      }
      const target = parseUrl(headers.location, url);
      if (!target) throw unreachable(url.host, "sent a malformed redirect");
      return target;
    } finally {
      response.destroy();
    }
  }

  private async permittedAddresses(url: URL): Promise<LookupAddress[]> {
    const host = hostOf(url);
    const addresses = isIP(host) ? [host] : await this.resolveName(host);
    if (addresses.length === 0) throw unreachable(url.host, "has no address");
    if (!addresses.every((address) => this.options.mayConnectTo(address))) {
      throw new SendableError(
        "DESTINATION_HOST_REFUSED",
        `The LNURL server ${url.host} is not at a public address. ` +
          "If it is yours, set destinations.allow_private_hosts.",
      );
    }
    return addresses.map((address) => ({ address, family: isIP(address) }));
  }

  /** The system's resolver cannot be cancelled, so calls that outlive their look-up are bounded here. */
  private async resolveName(hostname: string): Promise<readonly string[]> {
    if (this.pendingNames >= this.options.limits.maxConcurrentLookups) {
      throw new SendableError("OVERLOADED", "Too many host names are being looked up. Try again shortly.");
    }
    this.pendingNames++;
    try {
      return await (this.options.lookup ?? systemLookup)(hostname);
    } finally {
      this.pendingNames--;
    }
  }

  private send(url: URL, addresses: LookupAddress[], signal: AbortSignal): Promise<IncomingMessage> {
    const options: RequestOptions & Pick<TcpNetConnectOpts, "autoSelectFamily"> = {
      // The socket gets the addresses that were judged. A second look-up could be given others.
      lookup: (_name, _options, done) => process.nextTick(done, null, addresses),
      autoSelectFamily: true,
      // No shared agent: a pooled socket or a proxy would go round the judgement.
      agent: false,
      // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
      rejectUnauthorized: true,
      ca: this.options.trustedCaPem,
      headers: { accept: "application/json", "accept-encoding": "identity", "user-agent": "sendable" },
      signal,
    };
    return new Promise((resolve, reject) => {
      request(url, options, resolve)
        .on("error", reject)
        // A reply that switches protocols closes the request with neither a response nor an error.
        .on("close", () => reject(unreachable(url.host, "closed the connection without an answer")))
        .end();
    });
  }

  private async readBody(url: URL, response: IncomingMessage): Promise<string> {
    const { maxReplyBytes } = this.options.limits;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxReplyBytes) throw unreachable(url.host, `sent more than ${maxReplyBytes} bytes`);
      chunks.push(chunk);
    }
    return new TextDecoder().decode(Buffer.concat(chunks));
  }
}

async function systemLookup(hostname: string): Promise<string[]> {
  return (await lookup(hostname, { all: true })).map(({ address }) => address);
}

/** By its code alone: Node's messages hold addresses inside our network, and the server's own text. */
function describeFailure(error: unknown): string {
  const code = String((error as NodeJS.ErrnoException | undefined)?.code ?? "unknown error");
  if (/CERT|SIGNATURE/.test(code)) return `has a certificate that cannot be verified (${code})`;
  if (/ENOTFOUND|EAI_/.test(code)) return `has a name that does not resolve (${code})`;
  return `could not be reached (${code})`;
}
