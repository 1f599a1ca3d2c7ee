/** What to hand the node with an amount. Exactly one is present. */
export interface PayerParameters {
  readonly routeParameters?: RouteParameters;
  readonly lndParameters?: LndParameters;
}

/** ldk-server's `RouteParametersConfig`. */
export interface RouteParameters {
  readonly maxTotalRoutingFeeMsat: bigint;
  readonly maxTotalCltvExpiryDelta: number;
  readonly maxPathCount: number;
  readonly maxChannelSaturationPowerOfHalf: number;
}

/** Fields of LND's `SendPaymentRequest`. */
export interface LndParameters {
  readonly feeLimitMsat: bigint;
  readonly cltvLimit: number;
  readonly maxParts: number;
  /** 0 sets no limit. */
  readonly maxShardSizeMsat: bigint;
  readonly outgoingChanIds: bigint[];
}

/** Which of them each payer gives. */
export interface ParametersOf {
  readonly ldk: { readonly routeParameters: RouteParameters };
  readonly lnd: { readonly lndParameters: LndParameters };
}

export type DefaultPayer = "ldk";
