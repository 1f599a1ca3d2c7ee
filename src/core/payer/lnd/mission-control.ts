/** What LND remembers of its attempts, by ordered pair of nodes. It does not tell channels apart. */
export interface MissionControl {
  readonly payer: "lnd";
  readonly pairs: readonly PairResult[];
}

export interface PairResult extends PairHistory {
  readonly from: string;
  readonly to: string;
}

export interface PairHistory {
  /** The most that got through. */
  readonly successMsat: number;
  /** The least that did not. */
  readonly failMsat: number;
  /** How far LND has forgiven that failure: 0 when it is new, 0.5 after an hour, 1 if there was none. */
  readonly recovery: number;
}
