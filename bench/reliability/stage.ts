import { DEFAULT_FEE_POLICY } from "../../src/core/answer.js";
import type { RouteQuery } from "../../src/core/estimate/query.js";
import { buildGraph, type Graph } from "../../src/core/graph/graph.js";
import type { ChannelScores } from "../../src/core/payer/ldk/scores.js";
import { decodeScores } from "../../src/node/ldk-server/scores/decode.js";
import { Judge } from "../support/judge.js";
import { type BenchNetwork, withoutCapacities } from "../support/network.js";
import type { Scene } from "../support/scene.js";
import type { Trip } from "./trips.js";

/** One network, loaded into a judge and into the estimator's graphs. */
export class Stage {
  readonly judge = new Judge();
  readonly #nodeIds: readonly string[];
  /** These two are without capacities, and with them. */
  readonly #graphs: readonly Graph[];
  readonly #pasts: ({ key: string; scores: ChannelScores } | undefined)[] = [];

  static async open(network: BenchNetwork): Promise<Stage> {
    const stage = new Stage(network);
    await stage.judge.load(network.channels, { keepsVerdicts: true });
    return stage;
  }

  private constructor({ nodeIds, channels }: BenchNetwork) {
    this.#nodeIds = nodeIds;
    this.#graphs = [buildGraph(withoutCapacities(channels)), buildGraph(channels)];
  }

  /** What the node and the invoice would show the estimator, and no more. */
  async queryFor({ payee }: Trip, scene: Scene): Promise<RouteQuery> {
    return {
      graph: this.#graphs[Number(scene.knowsCapacities)],
      ownNodeId: scene.ownNodeId,
      channels: await this.judge.listChannels(scene.wallet),
      destination: { payee },
      strategy: "RELIABLE",
      policy: DEFAULT_FEE_POLICY,
      learned: await this.#scoresOf(scene),
    };
  }

  nameOf = (nodeId: string): string => {
    const index = this.#nodeIds.indexOf(nodeId);
    return index < 0 ? "payee" : `n${index}`;
  };

  async #scoresOf(scene: Scene): Promise<ChannelScores> {
    const isFirst = !scene.earlier?.length;
    const [slot, key] = [Number(scene.knowsCapacities), JSON.stringify(scene.world)];
    const kept = this.#pasts[slot];
    if (isFirst && kept?.key === key) return kept.scores;
    const { bytes, nowSecs } = await this.judge.exportScores(scene);
    const scores = decodeScores(bytes, nowSecs);
    if (isFirst) this.#pasts[slot] = { key, scores };
    return scores;
  }
}
