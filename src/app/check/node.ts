import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "../../config/settings.js";
import { messageOf, SendableError } from "../../core/errors.js";
import { channelCount } from "../../core/graph/graph.js";
import { loadScoreSource } from "../../node/ldk-server/scores/source.js";
import type { GraphCopy, NodeClient, Snapshot } from "../../node/node-client.js";
import { createLogger } from "../../telemetry/logger.js";
import { Metrics } from "../../telemetry/metrics.js";
import { createUseCases, type UseCaseOptions } from "../use-cases.js";
import { checkChannels } from "./channels.js";
import { about, type Finding } from "./finding.js";
import { checkMaximum } from "./maximum.js";

/** A large graph can take minutes, which are worth waiting only where the maximum rests on it. */
const GRAPH_WAIT_MS = { withDestination: 300_000, without: 5000 };
const GRAPH_POLL_MS = 20;

export interface NodeCheckOptions extends Omit<UseCaseOptions, "logger"> {
  /** `max_withdrawable.destination`, as text. */
  readonly destination: string;
}

/** Reads the node as the service would, with no listener, and yields each finding as it is made. */
export async function* checkNode(options: NodeCheckOptions): AsyncIterable<Finding> {
  // What the node's client would warn of in the log, the last of each kind.
  const logged = new Map<string, string>();
  const logger = createLogger("warn", {
    write(line: string): void {
      const { msg, item, detail } = JSON.parse(line);
      // Those have a check of their own.
      if (item === "external_scores") return;
      logged.set(`${msg} ${item}`, detail === undefined ? msg : `${msg}: ${detail}`);
    },
  });
  const useCases = createUseCases({ ...options, logger }, new Metrics());
  const { node } = useCases;
  const { settings, destination } = options;
  try {
    const snapshot = await node.readSnapshot();
    const { nodeId, network, blockHeight } = snapshot;
    yield about("node").ok(`${nodeId} on ${network}, at block ${blockHeight}`);
    const channelFindings = checkChannels(snapshot.channels, settings.lspNodeIds);
    yield* channelFindings;
    node.start();
    yield* checkScores(node, snapshot, settings);
    const canSend = channelFindings[0].verdict === "ok";
    yield await checkGraph(node.graph, canSend && destination !== "", logged);
    await node.learned.refreshNow();
    yield* [...logged.values()].map(about("node").warning);
    if (canSend) yield* await checkMaximum(useCases, destination);
  } catch (error) {
    if (!(error instanceof SendableError)) throw error;
    const fix = /\bnode\.[a-z_]+/.test(error.message) ? "" : " Check node.address.";
    yield about("node").failed(`${error.reason}: ${error.message}${fix}`);
  } finally {
    await useCases.close();
  }
}

async function* checkScores(
  node: NodeClient,
  { network }: Snapshot,
  settings: Settings,
): AsyncIterable<Finding> {
  const { ok, warning } = about("scores");
  if (settings.pathfindingScores === undefined) {
    if (node.payer !== "ldk" || network !== "bitcoin") return;
    yield warning(
      "node.pathfinding_scores is unset, but on mainnet ldk-server routes by scores that it downloads; " +
        "name the same source, or a fee budget may miss the routes that it picks",
    );
  } else {
    yield await loadScoreSource(settings.pathfindingScores).then(
      ({ shortChannelIds: { length } }) => ok(`node.pathfinding_scores tells of ${channels(length)}`),
      (error: unknown) => warning(`they cannot be loaded, so estimates go without them: ${messageOf(error)}`),
    );
  }
}

async function checkGraph(
  copy: GraphCopy,
  isNeeded: boolean,
  logged: ReadonlyMap<string, string>,
): Promise<Finding> {
  const { ok, warning } = about("graph");
  const waitMs = isNeeded ? GRAPH_WAIT_MS.withDestination : GRAPH_WAIT_MS.without;
  const untilMs = performance.now() + waitMs;
  const isHeldUp = (): boolean => [...logged.keys()].some((message) => message.includes("held up"));
  while (copy.current() === undefined && !isHeldUp() && performance.now() < untilMs)
    await sleep(GRAPH_POLL_MS);
  const loaded = copy.current();
  if (loaded === undefined) {
    return isNeeded || isHeldUp()
      ? warning("it has not loaded, and until it has, most estimates to a destination fail")
      : ok(`still loading after ${waitMs / 1000} s; the maximum does not need it`);
  }
  const count = channelCount(loaded.graph);
  return count === 0
    ? warning("the node has no gossip, so only its peers and payees with hints through them get an estimate")
    : ok(channels(count));
}

function channels(count: number): string {
  return `${count.toLocaleString("en-US")} public channel${count === 1 ? "" : "s"}`;
}
