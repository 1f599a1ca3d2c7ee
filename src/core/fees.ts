/** What a node adds to its forwarding fee for the channel that a payment arrives on. Negative: a discount. */
export interface InboundFee {
  readonly baseMsat: bigint;
  readonly ppm: number;
}
