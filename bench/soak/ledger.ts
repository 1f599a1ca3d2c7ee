import { SendableCallError } from "../../src/client/index.js";
import { type Span, someTick } from "./oracle.js";
import { isLspOnlineAt, type Tick } from "./truth.js";

/** After the node is back, calls may fail this much longer: one timeout on the dead connection. */
const RECOVERY_MS = 3000;

export const KINDS = [
  "GetBalance",
  "estimate, one route",
  "estimate, across the graph",
  "estimate, after failures",
  "quote",
  "WatchBalance",
] as const;
export type Kind = (typeof KINDS)[number];

export interface Count {
  right: number;
  /** Wrong, stale or late answers, and failures that nothing excuses. */
  wrong: number;
  /** Failures that name what really was the matter. */
  excused: number;
}

/** A time in which the node was down. */
interface Outage {
  readonly from: Tick;
  to: Tick;
  /** When a GetBalance first succeeded after it. */
  recoveredAt?: Tick;
}

/** Keeps the score, and knows when the node was down, so that a failure has to have a cause. */
export class Ledger {
  readonly counts = Object.fromEntries(
    KINDS.map((kind) => [kind, { right: 0, wrong: 0, excused: 0 }]),
  ) as Record<Kind, Count>;
  readonly outages: Outage[] = [];
  /** The first few, for the report. */
  readonly complaints: string[] = [];

  async during(now: () => Tick, fault: () => Promise<void>): Promise<void> {
    const outage = { from: now(), to: Number.POSITIVE_INFINITY };
    this.outages.push(outage);
    await fault();
    outage.to = now();
  }

  answered(kind: Kind, span: Span, complaint: string | undefined): void {
    if (complaint === undefined) this.counts[kind].right += 1;
    else this.complain(kind, span, complaint);
    const outage = this.outages.at(-1);
    if (kind === "GetBalance" && outage && span.from >= outage.to) outage.recoveredAt ??= span.to;
  }

  failed(kind: Kind, span: Span, error: unknown): void {
    if (!(error instanceof SendableCallError)) throw error;
    if (this.#excuses(kind, span, error)) this.counts[kind].excused += 1;
    else this.complain(kind, span, `${error.reason} without cause: ${error.message}`);
  }

  complain(kind: Kind, { from, to }: Span, complaint: string): void {
    this.counts[kind].wrong += 1;
    if (this.complaints.length < 10) this.complaints.push(`${kind}, ${from} to ${to} ms: ${complaint}`);
  }

  #excuses(kind: Kind, span: Span, { reason }: SendableCallError): boolean {
    if (reason === "NODE_UNAVAILABLE") {
      return this.outages.some(({ from, to }) => span.to >= from && span.to <= to + RECOVERY_MS);
    }
    return (
      reason === "NO_USABLE_CHANNEL" &&
      !kind.endsWith("Balance") &&
      someTick(span, (tick) => !isLspOnlineAt(tick))
    );
  }
}
