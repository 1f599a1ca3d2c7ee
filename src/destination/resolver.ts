import type { Destination, PayTo } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import { formatMsat } from "../core/money.js";
import type { Network } from "../core/network.js";
import type { Payer } from "../core/payer/payer.js";
import { unlessAborted } from "./abort.js";
import { rejected } from "./errors.js";
import { isPublicAddress } from "./lnurl/address-rules.js";
import { LnurlClient } from "./lnurl/client.js";
import type { HttpsClientOptions } from "./lnurl/https-client.js";
import { DEFAULT_LNURL_LIMITS, type LnurlLimits } from "./lnurl/limits.js";
import type { Instruction, ParsedDestination, PaymentUri } from "./parse.js";

export interface ResolverOptions extends Pick<HttpsClientOptions, "lookup" | "trustedCaPem"> {
  readonly allowPrivateHosts: boolean;
  readonly now?: () => Date;
  readonly limits?: Partial<LnurlLimits>;
}

export interface ResolveContext {
  readonly network: Network;
  readonly ownNodeId: string;
  readonly payer: Pick<Payer, "name" | "cannotPay" | "keysendCltvDelta">;
  /** Undefined for a node with no announcement. */
  takesKeysend(nodeId: string): Promise<boolean | undefined>;
  /** Roughly what would be sent: the amount of a quote, or all that can leave. */
  readonly aboutMsat: bigint;
  readonly signal?: AbortSignal;
}

export interface ResolvedDestination {
  readonly destination: Destination;
  readonly payTo?: PayTo;
  readonly expiresAt?: Date;
  /** Set where the payee cannot be learnt, and only the bounds of `destination` hold: why the fee buffer stands in. */
  readonly fallbackReason?: string;
}

/** Turns a parsed destination into a payee and its bounds, for this node and this moment. */
export class DestinationResolver {
  private readonly now: () => Date;
  private readonly lnurl: LnurlClient;

  constructor({ allowPrivateHosts, now, limits, lookup, trustedCaPem }: ResolverOptions) {
    this.now = now ?? ((): Date => new Date());
    this.lnurl = new LnurlClient(
      {
        mayConnectTo: (address) => allowPrivateHosts || isPublicAddress(address),
        limits: { ...DEFAULT_LNURL_LIMITS, ...limits },
        lookup,
        trustedCaPem,
      },
      () => this.now().getTime(),
    );
  }

  /** An abort rejects at once with the signal's reason. A look-up under way goes on, and is remembered. */
  async resolve(parsed: ParsedDestination, context: ResolveContext): Promise<ResolvedDestination> {
    context.signal?.throwIfAborted();
    const work = parsed.kind === "uri" ? this.resolveUri(parsed, context) : this.resolveOne(parsed, context);
    return unlessAborted(work, context.signal);
  }

  /** Ends the look-ups under way. */
  close(): void {
    this.lnurl.close();
  }

  private async resolveUri(uri: PaymentUri, context: ResolveContext): Promise<ResolvedDestination> {
    const failures: SendableError[] = [];
    for (const instruction of uri.instructions) {
      context.signal?.throwIfAborted();
      try {
        const resolved = await this.resolveOne(instruction, context);
        // A fixed amount of the instruction's own stands: shops add an on-chain fee to the URI's.
        const isFixed = instruction.kind !== "lnurl" && resolved.destination.maximumMsat !== undefined;
        return uri.amountMsat === undefined || isFixed ? resolved : withAmount(resolved, uri.amountMsat);
      } catch (error) {
        if (!(error instanceof SendableError)) throw error;
        failures.push(error);
      }
    }
    // While one instruction may yet work, the URI must not be reported as unpayable.
    const passing = failures.find(
      ({ reason }) => reason === "DESTINATION_UNREACHABLE" || reason === "OVERLOADED",
    );
    throw passing ?? failures[0];
  }

  private async resolveOne(instruction: Instruction, context: ResolveContext): Promise<ResolvedDestination> {
    switch (instruction.kind) {
      case "invoice": {
        const { invoice } = instruction;
        requireNetwork("The invoice", invoice.chains, context);
        requireAnotherNode([invoice.payee.nodeId], context);
        return this.unlessExpired("The invoice", invoice);
      }
      case "offer": {
        const { offer } = instruction;
        requireNetwork("The offer", offer.chains, context);
        requireAnotherNode(offer.payeeIds, context);
        return this.unlessExpired("The offer", offer);
      }
      case "lnurl": {
        // The payer fetches an invoice of its own, so the sample's amount and expiry bind nothing.
        const { sample, minimumMsat, maximumMsat } = await this.lnurl.terms(instruction.url);
        requireNetwork("The LNURL server's invoice", sample.chains, context);
        requireAnotherNode([sample.payee.nodeId], context);
        return { destination: { payee: sample.payee, minimumMsat, maximumMsat, prefersWholeSats: true } };
      }
      case "node": {
        const { nodeId } = instruction;
        requireAnotherNode([nodeId], context);
        if ((await context.takesKeysend(nodeId)) === false) {
          throw new SendableError(
            "UNSUPPORTED_DESTINATION",
            "This node does not announce that it takes keysend. Ask the recipient for an invoice.",
          );
        }
        // A keysend has no payment secret, by which its payee could join parts.
        const finalCltvDelta = context.payer.keysendCltvDelta;
        return {
          destination: {
            payee: { kind: "known", nodeId, routeHints: [], acceptsParts: false, finalCltvDelta },
          },
        };
      }
    }
  }

  private unlessExpired(
    subject: string,
    { payee, amountMsat, expiresAt }: { payee: Destination["payee"]; amountMsat?: bigint; expiresAt?: Date },
  ): ResolvedDestination {
    if (expiresAt && this.now() > expiresAt) {
      throw new SendableError(
        "DESTINATION_EXPIRED",
        `${subject} expired at ${expiresAt.toISOString()}. Ask the recipient for a new one.`,
      );
    }
    return { destination: { payee, minimumMsat: amountMsat, maximumMsat: amountMsat }, expiresAt };
  }
}

function requireNetwork(subject: string, chains: readonly string[], { network }: ResolveContext): void {
  if (chains.includes(network)) return;
  const nameOf = (chain: string): string => (chain === "bitcoin" ? "bitcoin (mainnet)" : chain);
  throw new SendableError(
    "WRONG_NETWORK",
    `${subject} is for ${chains.map(nameOf).join(" or ")}, but this node is on ${nameOf(network)}. ` +
      "Ask for a destination on the node's network.",
  );
}

function requireAnotherNode(payeeIds: readonly string[], { ownNodeId }: ResolveContext): void {
  if (!payeeIds.includes(ownNodeId)) return;
  throw new SendableError(
    "DESTINATION_IS_SELF",
    "The destination is this node itself. Use one from the wallet that should receive the money.",
  );
}

function withAmount(resolved: ResolvedDestination, amountMsat: bigint): ResolvedDestination {
  const { minimumMsat = amountMsat, maximumMsat = amountMsat } = resolved.destination;
  if (amountMsat < minimumMsat || amountMsat > maximumMsat) {
    throw rejected(
      `The bitcoin: URI asks for ${formatMsat(amountMsat)}, but its LNURL server takes ` +
        `${formatMsat(minimumMsat)} to ${formatMsat(maximumMsat)}. Ask the recipient for a new one.`,
    );
  }
  return {
    ...resolved,
    destination: { ...resolved.destination, minimumMsat: amountMsat, maximumMsat: amountMsat },
  };
}
