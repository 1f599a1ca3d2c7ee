import type { Destination, PayTo } from "../core/destination.js";

export type ResolvedDestination = ResolvedPayee | ResolvedBounds;

/** A destination that routes can be sought to. */
export interface ResolvedPayee {
  readonly destination: Destination;
  readonly payTo: PayTo;
  readonly expiresAt?: Date;
  readonly fallbackReason?: undefined;
}

/** A destination that tells its bounds, but shows its payee only to the one who pays. */
export interface ResolvedBounds {
  readonly destination: Required<Omit<Destination, "payee">> & { readonly payee?: undefined };
  readonly payTo: PayTo;
  readonly expiresAt?: undefined;
  /** Why the fee buffer has to stand in for routes. */
  readonly fallbackReason: string;
}
