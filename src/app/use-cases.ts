import type { Logger } from "pino";
import type { Settings } from "../config/settings.js";
import { messageOf } from "../core/errors.js";
import { channelCount } from "../core/graph/graph.js";
import { DestinationResolver } from "../destination/resolver.js";
import type { GraphCopy, NodeClient } from "../node/node-client.js";
import { BalanceService } from "../service/balance-service.js";
import { BalanceWatch } from "../service/balance-watch.js";
import { Readiness } from "../service/readiness.js";
import { RouteEstimator } from "../service/route-estimator.js";
import { SearchPool } from "../service/search/pool.js";
import { rememberLastSearch } from "../service/search/remembered.js";
import { SEARCH_WAIT_MS, WithdrawalEstimator } from "../service/withdrawal.js";
import type { Metrics } from "../telemetry/metrics.js";
import type { OpenNode } from "./nodes.js";

export type ResolverOptions = Partial<ConstructorParameters<typeof DestinationResolver>[0]>;

export interface UseCaseOptions {
  readonly settings: Settings;
  readonly openNode: OpenNode;
  readonly logger: Logger;
  readonly resolverOptions?: ResolverOptions;
}

export interface UseCases {
  readonly service: BalanceService;
  readonly watch: BalanceWatch;
  readonly readiness: Readiness;
  readonly node: NodeClient;
  /** Starts the background work. Resolves once the node has been tried. */
  start(): Promise<void>;
  close(): Promise<void>;
}

/** Wires everything behind the transports. */
export function createUseCases(
  { settings, openNode, logger, resolverOptions }: UseCaseOptions,
  metrics: Metrics,
): UseCases {
  const { lspNodeIds, feePolicy, limits, withdrawalDestination } = settings;
  const node = openNode({ settings, logger, metrics });
  const resolver = new DestinationResolver({
    allowPrivateHosts: settings.allowPrivateHosts,
    timeoutMs: settings.destinationTimeoutMs,
    ...resolverOptions,
  });
  const pool = new SearchPool({
    threads: limits.searchWorkers,
    maxQueued: limits.maxQueuedSearches,
    onSearch: () => metrics.searches.inc(),
  });
  const routing = { node, resolver, search: pool.search, lspNodeIds, feePolicy };
  const withdrawal =
    withdrawalDestination &&
    new WithdrawalEstimator(
      withdrawalDestination,
      new RouteEstimator({ ...routing, search: rememberLastSearch(pool.searchFirst, SEARCH_WAIT_MS) }),
      ({ reason, cause }) => {
        metrics.fallbacks.inc({ reason });
        if (reason === "INTERNAL")
          logger.error({ err: cause }, "the estimate to the withdrawal destination failed");
      },
    );

  const readiness = new Readiness();
  readiness.onChange((isReady, cause) => {
    if (isReady) logger.info("the node answers");
    else if (cause !== undefined) logger.warn({ detail: messageOf(cause) }, "the node cannot be read");
  });
  const service = new BalanceService({
    readNode: () => readiness.observe(node.readSnapshot()),
    routes: new RouteEstimator(routing),
    withdrawal,
    lspNodeIds,
    feePolicy,
    payer: node.payer,
  });

  metrics.gauge("node_up", "1 while the node can be read.", () => Number(readiness.isReady));
  metrics.gauge("searches_queued", "Searches waiting for a thread.", () => pool.queued);
  addGraphGauges(metrics, node.graph);

  return {
    service,
    watch: new BalanceWatch(() => service.getBalance(), node),
    readiness,
    node,
    async start(): Promise<void> {
      node.start();
      await readiness.start(() => node.readSnapshot());
      // Looks the destination up now, so that the first caller need not get a fallback.
      if (withdrawal && readiness.isReady) service.getBalance().catch(() => undefined);
    },
    async close(): Promise<void> {
      readiness.stop();
      resolver.close();
      await Promise.all([node.close(), pool.close()]);
    },
  };
}

function addGraphGauges(metrics: Metrics, copy: GraphCopy): void {
  // Counted from the start until the first load, so that one alert covers a graph that never loads.
  const startedAt = new Date();
  metrics.gauge(
    "graph_age_seconds",
    "Time since the graph was last brought up to date, or since the start.",
    () => {
      const loaded = copy.current();
      return (Date.now() - (loaded?.checkedAt ?? loaded?.syncedAt ?? startedAt).getTime()) / 1000;
    },
  );
  metrics.gauge("graph_channels", "Channels in the loaded graph.", () => {
    const loaded = copy.current();
    return loaded ? channelCount(loaded.graph) : 0;
  });
}
