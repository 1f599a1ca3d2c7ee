/** Where a payment goes, with everything about it that bears on the amount. */
export interface Destination {
  readonly payee: Payee;
  /** The destination's own bounds. A fixed amount is both. */
  readonly minimumMsat?: bigint;
  readonly maximumMsat?: bigint;
  /** Answer in whole sats, wherever one fits within the bounds. */
  readonly prefersWholeSats?: boolean;
}

export type Payee = KnownPayee | HiddenPayee;

/** A node that we can route all the way to. */
export interface KnownPayee {
  readonly kind: "known";
  readonly nodeId: string;
  /** Private paths to the payee, each listed from its public end. */
  readonly routeHints: readonly (readonly HintHop[])[];
  /** Whether the payment may arrive in several parts. */
  readonly acceptsParts: boolean;
  /** Blocks of timelock that the payee asks for. */
  readonly finalCltvDelta: number;
}

/** One private channel, from `nodeId` to the next hop's node or to the payee. */
export interface HintHop {
  readonly nodeId: string;
  readonly shortChannelId: bigint;
  readonly baseFeeMsat: bigint;
  readonly feePpm: number;
  readonly cltvDelta: number;
}

/** A payee behind blinded paths. An offer's last hops and their fees are learnt only by paying. */
export interface HiddenPayee {
  readonly kind: "hidden";
  /** Where the visible part of a route may end: introduction nodes, or else the issuer. */
  readonly entries: readonly EntryNode[];
  /** The offer's issuer id, if it has one. It need not be a node's key. */
  readonly issuerId?: string;
  /** What an invoice says that its blinded paths cost: the most that any of them asks. */
  readonly statedTerms?: Pick<HintHop, "baseFeeMsat" | "feePpm" | "cltvDelta">;
}

/** A node by its id, or as one end of a public channel (side 0 has the smaller key). */
export type EntryNode =
  { readonly nodeId: string } | { readonly shortChannelId: bigint; readonly side: 0 | 1 };

/** A destination as the node takes it. */
export interface PayTo {
  readonly kind: "BOLT11" | "BOLT12" | "NODE_ID" | "LNURL_PAY";
  readonly text: string;
}

/** What some nodes cannot pay, though the destination can be read. */
export type DestinationTrait =
  | "OFFER"
  | "BLINDED_INVOICE"
  | "NO_PAYMENT_SECRET_FEATURE"
  | "DESCRIPTION_NOT_UTF8"
  | "OVERLONG_INVOICE"
  | "FALLBACK_OF_WRONG_LENGTH"
  | "NONSTANDARD_FALLBACK"
  | "EMPTY_ROUTE_HINT"
  | "LOOSE_ENCODING"
  | "NOT_CANONICAL"
  | "AMP_FEATURE"
  | "TRAMPOLINE_REQUIRED"
  | "FEATURE_WITHOUT_DEPENDENCY";
