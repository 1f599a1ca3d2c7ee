import type { Destination } from "../core/destination.js";
import { SendableError } from "../core/errors.js";
import type { Network } from "../core/network.js";
import type { ParsedDestination } from "./parse.js";

export interface ResolverOptions {
  readonly allowPrivateHosts: boolean;
  readonly now?: () => Date;
}

export interface ResolveContext {
  readonly network: Network;
  readonly ownNodeId: string;
  nodeAcceptsParts(nodeId: string): Promise<boolean>;
  readonly signal?: AbortSignal;
}

export interface ResolvedDestination {
  readonly destination: Destination;
  readonly expiresAt?: Date;
}

export class DestinationResolver {
  private readonly now: () => Date;

  constructor(options: ResolverOptions) {
    this.now = options.now ?? ((): Date => new Date());
  }

  async resolve(parsed: ParsedDestination, context: ResolveContext): Promise<ResolvedDestination> {
    const nodeId = parsed.kind === "node" ? parsed.nodeId : parsed.invoice.payee.nodeId;
    if (nodeId === context.ownNodeId)
      throw new SendableError("DESTINATION_IS_SELF", "The payee is this node.");
    if (parsed.kind === "node") {
      const acceptsParts = await context.nodeAcceptsParts(nodeId);
      return {
        destination: { payee: { kind: "known", nodeId, routeHints: [], acceptsParts, finalCltvDelta: 144 } },
      };
    }
    const { chains, payee, amountMsat, expiresAt } = parsed.invoice;
    if (!chains.includes(context.network)) {
      throw new SendableError("WRONG_NETWORK", `The invoice is for ${chains[0]}, not ${context.network}.`);
    }
    if (expiresAt && this.now() > expiresAt)
      throw new SendableError("DESTINATION_EXPIRED", "The invoice has expired.");
    return { destination: { payee, minimumMsat: amountMsat, maximumMsat: amountMsat }, expiresAt };
  }

  close(): void {}
}
