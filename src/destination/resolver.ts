import type { PayTo } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import { formatMsat } from "../core/money.js";
import type { Network } from "../core/network.js";
import type { Payer } from "../core/payer/payer.js";
import { unlessAborted } from "./abort.js";
import type { Invoice } from "./bolt11.js";
import type { Offer } from "./bolt12.js";
import { mayPass, rejected, unsupported } from "./errors.js";
import { isPublicAddress } from "./lnurl/address-rules.js";
import { LnurlClient } from "./lnurl/client.js";
import type { HttpsClientOptions } from "./lnurl/https-client.js";
import { DEFAULT_LNURL_LIMITS, type LnurlLimits } from "./lnurl/limits.js";
import type { PayLink } from "./lnurl/link.js";
import type { SampleNeed } from "./lnurl/sampler.js";
import type { Instruction, ParsedDestination, PaymentUri } from "./parse.js";
import type { ResolvedDestination, ResolvedPayee } from "./resolved.js";
import { requirePayable } from "./traits.js";

export interface ResolverOptions extends Pick<HttpsClientOptions, "lookup" | "trustedCaPem"> {
  readonly allowPrivateHosts: boolean;
  /** The limit on one LNURL look-up. */
  readonly timeoutMs?: number;
  readonly now?: () => Date;
  readonly limits?: Partial<LnurlLimits>;
}

export interface ResolveContext extends SampleNeed {
  readonly network: Network;
  readonly ownNodeId: string;
  readonly payer: Pick<Payer, "name" | "cannotPay" | "keysendCltvDelta">;
  /** Undefined for a node with no announcement. */
  takesKeysend(nodeId: string): Promise<boolean | undefined>;
  readonly signal?: AbortSignal;
}

/** Turns a parsed destination into a payee and its bounds, for this node and this moment. */
export class DestinationResolver {
  private readonly now: () => Date;
  private readonly lnurl: LnurlClient;

  constructor({
    allowPrivateHosts,
    timeoutMs = DEFAULT_LNURL_LIMITS.timeoutMs,
    now,
    limits,
    lookup,
    trustedCaPem,
  }: ResolverOptions) {
    this.now = now ?? ((): Date => new Date());
    this.lnurl = new LnurlClient(
      {
        mayConnectTo: (address) => allowPrivateHosts || isPublicAddress(address),
        limits: { ...DEFAULT_LNURL_LIMITS, timeoutMs, ...limits },
        lookup,
        trustedCaPem,
      },
      () => this.now().getTime(),
    );
  }

  /** An abort rejects at once with the signal's reason. A look-up under way goes on, and is remembered. */
  async resolveFor(parsed: ParsedDestination, context: ResolveContext): Promise<ResolvedDestination> {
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
        const resolved = await this.resolveOne(instruction, {
          ...context,
          aboutMsat: uri.amountMsat ?? context.aboutMsat,
        });
        // A fixed amount of the instruction's own stands: shops add an on-chain fee to the URI's.
        const isFixed = instruction.kind !== "lnurl" && resolved.destination.maximumMsat !== undefined;
        return uri.amountMsat === undefined || isFixed ? resolved : withAmount(resolved, uri.amountMsat);
      } catch (error) {
        if (!(error instanceof SendableError)) throw error;
        failures.push(error);
      }
    }
    // While one instruction may yet work, the URI must not be reported as unpayable.
    throw failures.find(mayPass) ?? failures[0];
  }

  private async resolveOne(instruction: Instruction, context: ResolveContext): Promise<ResolvedDestination> {
    switch (instruction.kind) {
      case "invoice":
        return this.resolveRequest(
          "The invoice",
          instruction.invoice,
          { kind: "BOLT11", text: instruction.text },
          context,
        );
      case "offer":
        return this.resolveRequest(
          "The offer",
          instruction.offer,
          { kind: "BOLT12", text: instruction.text },
          context,
        );
      case "lnurl":
        return this.resolveLink(instruction, context);
      case "node": {
        const { nodeId } = instruction;
        requireAnotherNode([nodeId], context);
        if ((await context.takesKeysend(nodeId)) === false) {
          throw unsupported(
            "This node does not announce that it takes keysend. Ask the recipient for an invoice.",
          );
        }
        // A keysend has no payment secret, by which its payee could join parts.
        const finalCltvDelta = context.payer.keysendCltvDelta;
        return {
          destination: {
            payee: { kind: "known", nodeId, routeHints: [], acceptsParts: false, finalCltvDelta },
          },
          payTo: { kind: "NODE_ID", text: nodeId },
        };
      }
    }
  }

  private async resolveLink(link: PayLink, context: ResolveContext): Promise<ResolvedDestination> {
    const { url, sample, minimumMsat, maximumMsat } = await this.lnurl.terms(link, context);
    const payTo: PayTo = { kind: "LNURL_PAY", text: url };
    const bounds = { minimumMsat, maximumMsat, prefersWholeSats: true };
    if (!sample) {
      const fallbackReason =
        `The LNURL server ${new URL(url).host} gives an invoice only for data about the payer (payerData), ` +
        "so its node is unknown. For an answer from routes, fetch an invoice and ask about that.";
      return { destination: bounds, payTo, fallbackReason };
    }
    // The payer fetches an invoice of its own, so the sample's amount and expiry bind nothing.
    requireUsable("The LNURL server's invoice", sample, context);
    return { destination: { payee: sample.payee, ...bounds }, payTo };
  }

  private resolveRequest(
    subject: string,
    request: Invoice | Offer,
    payTo: PayTo,
    context: ResolveContext,
  ): ResolvedPayee {
    requireUsable(subject, request, context);
    const { payee, amountMsat, expiresAt } = request;
    if (expiresAt && this.now() > expiresAt) {
      throw new SendableError(
        "DESTINATION_EXPIRED",
        `${subject} expired at ${expiresAt.toISOString()}. Ask the recipient for a new one.`,
      );
    }
    return { destination: { payee, minimumMsat: amountMsat, maximumMsat: amountMsat }, payTo, expiresAt };
  }
}

function requireUsable(subject: string, request: Invoice | Offer, context: ResolveContext): void {
  requireNetwork(subject, request.chains, context);
  requireAnotherNode(request.payeeIds, context);
  requirePayable(subject, request.traits, context.payer);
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

function withAmount<T extends ResolvedDestination>(resolved: T, amountMsat: bigint): T {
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
