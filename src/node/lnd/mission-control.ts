import { isDeepStrictEqual } from "node:util";
import type { Logger } from "pino";
import { messageOf } from "../../core/errors.js";
import { clampMsat } from "../../core/graph/layout.js";
import { max } from "../../core/money.js";
import type { MissionControl, PairResult } from "../../core/payer/lnd/mission-control.js";
import { type PairHistory, Router } from "../../gen/routerrpc/router_pb.js";
import type { LearnedCopy } from "../node-client.js";
import { SharedReads } from "../shared-reads.js";
import type { Connection } from "./connection.js";
import { nodeIdOf, type ReadOrSkip } from "./values.js";

const READ_EVERY_MS = 10_000;
/** LND's default `routerrpc.apriori.penaltyhalflife`. */
const HALF_LIFE_SECS = 3600;

/** What LND's mission control holds, read at intervals. */
export class MissionControlCopy implements LearnedCopy {
  readonly #connection: Connection;
  readonly #readOrSkip: ReadOrSkip;
  readonly #logger: Logger;
  readonly #reads = new SharedReads<"all", void>(() => this.#read());
  #current: MissionControl | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastDetail: string | undefined;
  #isStopped = false;

  constructor(connection: Connection, readOrSkip: ReadOrSkip, logger: Logger) {
    this.#connection = connection;
    this.#readOrSkip = readOrSkip;
    this.#logger = logger;
  }

  start(): void {
    this.#timer ??= setInterval(() => void this.refreshNow(), READ_EVERY_MS);
    void this.refreshNow();
  }

  stop(): void {
    this.#isStopped = true;
    clearInterval(this.#timer);
  }

  current(): MissionControl | undefined {
    return this.#current;
  }

  refreshNow(): Promise<void> {
    return this.#reads.get("all");
  }

  async #read(): Promise<void> {
    try {
      const reply = await this.#connection.call(Router.method.queryMissionControl, {});
      const nowSecs = Date.now() / 1000;
      const pairs = reply.pairs
        .flatMap((pair) => this.#readOrSkip("scores", () => toPairResult(pair, nowSecs)) ?? [])
        .sort((a, b) => (a.from + a.to < b.from + b.to ? -1 : 1));
      if (!isDeepStrictEqual(pairs, this.#current?.pairs)) this.#current = { payer: "lnd", pairs };
      this.#lastDetail = undefined;
    } catch (error) {
      // Failures fade, so an old copy would go on barring what LND has long forgiven.
      this.#current = undefined;
      const detail = messageOf(error);
      if (detail === this.#lastDetail || this.#isStopped) return;
      this.#lastDetail = detail;
      this.#logger.warn({ detail }, "mission control cannot be read");
    }
  }
}

function toPairResult({ nodeFrom, nodeTo, history }: PairHistory, nowSecs: number): PairResult {
  const [from, to] = [nodeFrom, nodeTo].map((key) => nodeIdOf(Buffer.from(key).toString("hex")));
  const { failTime = 0n, failAmtMsat = 0n, successAmtMsat = 0n } = history ?? {};
  const ageSecs = failTime === 0n ? Number.POSITIVE_INFINITY : Math.max(nowSecs - Number(failTime), 0);
  return {
    from,
    to,
    successMsat: clampMsat(max(successAmtMsat, 0n)),
    failMsat: clampMsat(max(failAmtMsat, 0n)),
    // In coarse steps, so that the passing of time seldom makes a new copy.
    recovery:
      ageSecs < READ_EVERY_MS / 1000 ? 0 : Number((1 - 2 ** (-ageSecs / HALF_LIFE_SECS)).toPrecision(1)),
  };
}
