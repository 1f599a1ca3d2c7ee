/** What to hand the node with an amount. */
export interface PayerParameters {
  readonly routeParameters: RouteParameters;
}

/** ldk-server's `RouteParametersConfig`. */
export interface RouteParameters {
  readonly maxTotalRoutingFeeMsat: bigint;
  readonly maxTotalCltvExpiryDelta: number;
  readonly maxPathCount: number;
  readonly maxChannelSaturationPowerOfHalf: number;
}
