// What the node says of the network, through the whole service.
import { expect, onTestFinished, test, vi } from "vitest";
import { Limit, Strategy } from "../../src/client/index.js";
import { buildInvoice, hintWords } from "../destination/builders.js";
import { encodeScores } from "../node/ldk-server/scores/encode.js";
import { startService } from "../support/running-service.js";
import { scratchFiles } from "../support/scratch.js";
import { LSP, lastHop, nodeId, OTHER, PAYEE, StubNode } from "../support/stub-node.js";

function between(id, ends, feePpm, baseFeeMsat = 0n) {
  const [nodeOne, nodeTwo] = ends.toSorted();
  return { ...lastHop(feePpm, baseFeeMsat), shortChannelId: id, nodeOne, nodeTwo };
}

async function serve(node, env?) {
  const service = await startService({ connect: () => node, env });
  onTestFinished(() => service.close());
  await service.graphReady();
  const estimate = async (request = {}) =>
    (await service.client.estimateMaxSendable({ destination: PAYEE, ...request })).estimate;
  return { ...service, estimate };
}

const DEAR = nodeId(5);

test("a payee announced since the load is answered at once", async () => {
  const node = Object.assign(new StubNode(), { graph: [between(1n, [LSP, OTHER], 0)] });
  const { estimate } = await serve(node);
  expect((await estimate()).limitedBy).toBe(Limit.NO_ROUTE);
  node.graph.push(between(2n, [OTHER, PAYEE], 0));
  expect((await estimate()).amountMsat).toBe(100_000_000n);
});

test("so is a hint's first node", async () => {
  const node = Object.assign(new StubNode(), { graph: [between(1n, [LSP, OTHER], 0)] });
  const { estimate } = await serve(node);
  node.graph.push(between(2n, [OTHER, DEAR], 0));
  const hint = hintWords([{ nodeId: DEAR, shortChannelId: 9n, baseFeeMsat: 0n, feePpm: 0, cltvDelta: 40 }]);
  const destination = buildInvoice({
    prefix: "lnbcrt",
    createdAt: Math.floor(Date.now() / 1000),
    fields: { r: hint },
  });
  expect((await estimate({ destination })).amountMsat).toBe(100_000_000n);
});

test("a splice in the middle of the way changes the route's short id, and nothing else", async () => {
  const graph = [between(1n, [LSP, OTHER], 0), between(2n, [OTHER, DEAR], 0), between(3n, [DEAR, PAYEE], 0)];
  const { estimate } = await serve(Object.assign(new StubNode(), { graph }));
  graph[1] = between(20n, [OTHER, DEAR], 0);
  const { amountMsat, routes } = await estimate({ strategy: Strategy.TIGHT });
  expect([amountMsat, routes[0].hops.slice(1).map((hop) => hop.shortChannelId)]).toEqual([
    100_000_000n,
    [1n, 20n, 3n],
  ]);
});

test("a node id is refused only if its announcement lacks keysend", async () => {
  const node = Object.assign(new StubNode(), { takesKeysend: false });
  const { estimate } = await serve(node);
  await expect(estimate()).rejects.toMatchObject({ reason: "UNSUPPORTED_DESTINATION" });
  node.takesKeysend = undefined;
  expect((await estimate()).amountMsat).toBeGreaterThan(99_000_000n);
});

test("external scores that call the cheap way empty buy the other, though the node's own are garbled", async () => {
  const emptied = {
    id: 2n,
    [OTHER < PAYEE ? "max" : "min"]: 10 ** 10,
    at: Math.floor(Date.now() / 1000) + 60,
  };
  const { path } = scratchFiles({ path: encodeScores([emptied]) });
  const node = Object.assign(new StubNode(), {
    graph: [
      between(1n, [LSP, OTHER], 0),
      between(2n, [OTHER, PAYEE], 0),
      between(3n, [LSP, DEAR], 0),
      between(4n, [DEAR, PAYEE], 12_000),
    ],
    scores: Uint8Array.of(9, 9),
  });
  const { estimate, metric, logLines } = await serve(node, { SENDABLE_NODE_PATHFINDING_SCORES: path });
  await vi.waitUntil(() => metric("sendable_scored_channels"), 20_000);
  expect((await estimate()).feeBudgetMsat).toBeGreaterThan(1_180_000n);
  expect(await metric('sendable_node_items_skipped_total{item="scores"}')).toBeGreaterThan(0);
  expect(logLines.filter((line) => line.includes("not LDK's pathfinding scores"))).toHaveLength(1);
});

test("a kind of claim that we do not know spoils neither the balance nor an estimate", async () => {
  const node = new StubNode();
  const whole = await node.getHoldings();
  node.getHoldings = async (_signal, skip) => {
    skip({ item: "claim", detail: "it holds a balance of an unknown kind" });
    return whole;
  };
  const { client, estimate } = await serve(node);
  expect(await client.getBalance()).toMatchObject({ balanceSat: 100_000n, funds: { incomplete: true } });
  expect((await estimate()).amountMsat).toBeGreaterThan(99_000_000n);
});
