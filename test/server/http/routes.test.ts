import { expect, test } from "vitest";
import { SendableError } from "../../../src/core/errors.js";
import { serveStub } from "../../support/serve-stub.js";
import { ownChannel } from "../../support/stub-node.js";

test("/getbalance gives numbers, and null for an absent maximum", async () => {
  const { httpUrl, node } = await serveStub();
  const get = async () => (await fetch(`${httpUrl}/getbalance?x=1`)).json();
  expect(await get()).toStrictEqual({
    balanceSat: 100_000,
    onchainBalanceSat: 5000,
    maxWithdrawableSat: 99_000,
    unavailableSat: 0,
  });
  node.channels = [ownChannel(5000n)];
  expect(await get()).toMatchObject({ balanceSat: 5, maxWithdrawableSat: 0 });
  node.channels = [ownChannel(50_000_000n, { isUsable: false })];
  expect(await get()).toStrictEqual({
    balanceSat: 0,
    onchainBalanceSat: 5000,
    maxWithdrawableSat: null,
    unavailableSat: 50_000,
  });
});

test("/getbalance fails when the node does", async () => {
  const { httpUrl, node } = await serveStub();
  node.failure = new SendableError("NODE_UNAVAILABLE", "The node is down.");
  const response = await fetch(`${httpUrl}/getbalance`);
  expect([response.status, await response.json()]).toEqual([
    503,
    { code: "NODE_UNAVAILABLE", error: "The node is down." },
  ]);
});

test("/metrics shows no balance", async () => {
  const { httpUrl, client, node } = await serveStub();
  node.channels = [ownChannel(7_654_321_000n)];
  await client.getBalance();
  const text = await (await fetch(`${httpUrl}/metrics`)).text();
  expect(text).toContain('sendable_call_duration_seconds_count{method="GetBalance"} 1');
  expect(text).toMatch(/^sendable_graph_age_seconds \d/m);
  expect(text).not.toMatch(/ 7654321|_m?sat/);
});

const json = { "content-type": "application/json" };
test.each([
  ["/nothing", {}, 404],
  ["/ui/%2e%2e%2fpackage.json", {}, 404],
  ["/ui/Pay", { method: "POST", headers: json, body: "{}" }, 404],
  ["/getbalance", { method: "POST" }, 405],
  ["/ui/GetBalance", { method: "POST", body: "{}" }, 400],
  ["/ui/GetBalance", { method: "POST", headers: json, body: "{" }, 400],
  ["/ui/EstimateMaxSendable", { method: "POST", headers: json, body: '{"maxSpendMsat":"-1"}' }, 400],
  ["/ui/EstimateMaxSendable", { method: "POST", headers: json, body: `${" ".repeat(70_000)}{}` }, 400],
])("%s refuses request %# with a reason", async (path, init, status) => {
  const response = await fetch((await serveStub()).httpUrl + path, init);
  expect([response.status, await response.json()]).toEqual([
    status,
    { code: expect.any(String), error: expect.any(String) },
  ]);
});
