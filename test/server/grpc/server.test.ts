import { once } from "node:events";
import { Client, credentials, status } from "@grpc/grpc-js";
import { service as health } from "grpc-health-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Limit, Method, Network, Strategy } from "../../../src/client/index.js";
import { SendableError } from "../../../src/core/errors.js";
import { serveStub } from "../../support/serve-stub.js";
import { lastHop, OWN, ownChannel, PAYEE, StubNode } from "../../support/stub-node.js";

const DOWN = new SendableError("NODE_UNAVAILABLE", "The node is down.");
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });

/** A stock grpc-js client, which knows nothing of our messages. */
function stockClient(address) {
  const client = new Client(address, credentials.createInsecure());
  onTestFinished(() => client.close());
  const raw = (bytes) => bytes;
  const call = ({ path, requestSerialize = raw, responseDeserialize = raw }, request) =>
    new Promise((resolve) =>
      client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, (error, reply) =>
        resolve(error ?? reply),
      ),
    );
  const { path, requestSerialize, responseDeserialize } = health.Watch;
  const watchHealth = (service = "") =>
    client.makeServerStreamRequest(path, requestSerialize, responseDeserialize, { service });
  return { call, watchHealth, health: async (service) => (await call(health.Check, { service })).status };
}

describe("answers", () => {
  test("keep an absent maximum apart from 0", async () => {
    const { client, node } = await serveStub();
    expect(await client.getBalance()).toMatchObject({
      balanceSat: 100_000n,
      onchainBalanceSat: 5000n,
      maxWithdrawableSat: 99_000n,
      estimate: { amountMsat: 99_000_000n, method: Method.FEE_BUFFER, limitedBy: Limit.BALANCE },
      network: Network.REGTEST,
      sandbox: false,
    });
    node.channels = [ownChannel(5000n)];
    expect((await client.getBalance()).maxWithdrawableSat).toBe(0n);
    node.channels = [];
    const { maxWithdrawableSat, estimate } = await client.getBalance();
    expect([maxWithdrawableSat, estimate]).toEqual([undefined, undefined]);
  });

  test("keep a spending limit of 0 apart from none", async () => {
    const { client } = await serveStub();
    expect((await client.estimateMaxSendable()).estimate.amountSat).toBe(99_000n);
    expect((await client.estimateMaxSendable({ maxSpendMsat: 0n })).estimate).toMatchObject({
      amountSat: 0n,
      limitedBy: Limit.MAX_SPEND,
    });
  });

  test("hold a fee that was raised after the graph was loaded", async () => {
    const { client, node, graphReady } = await serveStub();
    await graphReady();
    const ask = async () =>
      (await client.estimateMaxSendable({ destination: PAYEE, strategy: Strategy.TIGHT })).estimate;
    expect(await ask()).toMatchObject({
      amountMsat: 99_989_002n,
      payeeNodeId: PAYEE,
      graphSyncedAt: expect.anything(),
    });
    node.graph = [lastHop(20_000, 0n)];
    expect((await ask()).amountMsat).toBe(98_039_216n);
    node.graph = [];
    expect(await ask()).toMatchObject({ amountMsat: 0n, limitedBy: Limit.NO_ROUTE });
    node.graph = [lastHop(100)];
    expect((await ask()).amountMsat).toBe(99_989_002n);
  });

  test("find a payee that was offline while the graph was loaded", async () => {
    const hop = lastHop(100);
    const down = { ...hop.oneToTwo, enabled: false };
    const node = Object.assign(new StubNode(), { graph: [{ ...hop, oneToTwo: down, twoToOne: down }] });
    const { client, graphReady } = await serveStub({}, node);
    await graphReady();
    const ask = async () => (await client.estimateMaxSendable({ destination: PAYEE })).estimate.amountSat;
    expect(await ask()).toBe(0n);
    node.graph = [hop];
    expect(await ask()).toBe(99_989n);
  });

  test("never come from a read that began before the request", async () => {
    const { client, node } = await serveStub();
    const [release, reads] = [node.stall(), node.channelReads];
    const before = client.getBalance();
    await eventually(() => expect(node.channelReads).toBeGreaterThan(reads));
    node.channels = [ownChannel(1_000_000n)];
    const after = client.getBalance();
    await eventually(() => expect(node.channelReads).toBeGreaterThan(reads + 1));
    release();
    await before;
    expect((await after).balanceSat).toBe(1000n);
  });
});

describe("errors", () => {
  test.each([
    [{ destination: "nonsense" }, status.INVALID_ARGUMENT, "INVALID_DESTINATION"],
    [{ destination: " " }, status.INVALID_ARGUMENT, "INVALID_DESTINATION"],
    [{ destination: "😀".repeat(1000) }, status.INVALID_ARGUMENT, "INVALID_DESTINATION"],
    [{ destination: OWN }, status.INVALID_ARGUMENT, "DESTINATION_IS_SELF"],
    [{ strategy: 9 }, status.INVALID_ARGUMENT, "INVALID_REQUEST"],
    [{ destination: "x".repeat(70_000) }, status.INVALID_ARGUMENT, "INVALID_REQUEST"],
  ])("name what is wrong with request %#, and the service goes on", async (request, code, reason) => {
    const { client } = await serveStub();
    await expect(client.estimateMaxSendable(request)).rejects.toMatchObject({
      code,
      reason,
      retryable: false,
    });
    expect((await client.getBalance()).balanceSat).toBe(100_000n);
  });

  test("call bytes that are no request an invalid argument", async () => {
    const { call } = stockClient((await serveStub()).grpcAddress);
    const error = await call(
      { path: "/sendable.v1.BalanceService/EstimateMaxSendable" },
      Buffer.from([0x0a, 0x7f]),
    );
    expect(error.code).toBe(status.INVALID_ARGUMENT);
  });

  test("tell a missing channel from a missing graph", async () => {
    const node = Object.assign(new StubNode(), { graphFailure: DOWN });
    const { client } = await serveStub({}, node);
    await expect(client.estimateMaxSendable({ destination: PAYEE })).rejects.toMatchObject({
      code: status.UNAVAILABLE,
      reason: "GRAPH_NOT_READY",
    });
    node.channels = [ownChannel(1n, { isUsable: false })];
    for (const destination of ["", PAYEE]) {
      await expect(client.estimateMaxSendable({ destination })).rejects.toMatchObject({
        code: status.FAILED_PRECONDITION,
        reason: "NO_USABLE_CHANNEL",
      });
    }
  });

  test.each([
    ["NODE_UNAVAILABLE", status.UNAVAILABLE],
    ["NODE_REJECTED_CREDENTIALS", status.INTERNAL],
    ["NODE_BAD_RESPONSE", status.INTERNAL],
  ])("pass %s on, with the caller's request id", async (reason, code) => {
    const { client, node, logLines, metric } = await serveStub();
    node.failure = new SendableError(reason, "why");
    await expect(client.getBalance({ requestId: "payout-7" })).rejects.toMatchObject({
      reason,
      code,
      message: "why",
      requestId: "payout-7",
    });
    expect(logLines.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ requestId: "payout-7", method: "GetBalance", outcome: reason }),
    );
    expect(await metric(`sendable_calls_total{method="GetBalance",outcome="${reason}"}`)).toBe(1);
    expect(await metric(`sendable_node_errors_total{reason="${reason}"}`)).toBeGreaterThan(0);
  });

  test("log and count a request that is too large, under the caller's id", async () => {
    const { client, logLines, metric } = await serveStub();
    await expect(
      client.estimateMaxSendable({ destination: "x".repeat(5_000_000) }, { requestId: "huge-1" }),
    ).rejects.toMatchObject({ message: expect.stringContaining("over 65536 bytes"), requestId: "huge-1" });
    expect(logLines.filter((line) => line.includes("huge-1"))).toHaveLength(1);
    expect(await metric('sendable_calls_total{method="EstimateMaxSendable",outcome="INVALID_REQUEST"}')).toBe(
      1,
    );
  });

  test("are retryable where they say how long to wait", async () => {
    const { client, node } = await serveStub();
    for (const retryAfterMs of [2500, 0, undefined]) {
      node.failure = new SendableError("NO_USABLE_CHANNEL", "why", { retryAfterMs });
      await expect(client.getBalance()).rejects.toMatchObject({
        reason: "NO_USABLE_CHANNEL",
        retryable: retryAfterMs !== undefined,
        retryAfterMs,
      });
    }
  });

  test("keep the text of a bug for the log", async () => {
    const { client, node, logLines } = await serveStub();
    node.failure = new Error("inner detail");
    const error = await client.getBalance({ requestId: "has spaces" }).catch((failure) => failure);
    expect(error).toMatchObject({ reason: "INTERNAL", requestId: expect.stringMatching(/^[0-9a-f-]{36}$/) });
    expect(error.message).not.toContain("inner detail");
    expect(logLines.find((line) => line.includes(error.requestId))).toContain("inner detail");
  });

  test("there is no sandbox service on a real node", async () => {
    const { client } = await serveStub();
    await expect(client.sandbox.reset()).rejects.toMatchObject({ code: status.UNIMPLEMENTED });
  });
});

describe("limits", () => {
  test("refuse calls past the most that may wait", async () => {
    const { client, node, metric } = await serveStub({ env: { SENDABLE_LIMITS_MAX_CALLS: "2" } });
    const release = node.stall();
    const waiting = [client.getBalance(), client.getBalance()];
    await eventually(async () => expect(await metric("sendable_calls_in_flight")).toBe(2));
    await expect(client.getBalance()).rejects.toMatchObject({
      code: status.RESOURCE_EXHAUSTED,
      reason: "OVERLOADED",
      retryable: true,
    });
    release();
    expect(
      await Promise.all([...waiting, Promise.all(waiting).then(() => client.getBalance())]),
    ).toHaveLength(3);
  });

  test("refuse streams past the most, and free a stream's place when it ends", async () => {
    const { client, metric, node, grpcAddress } = await serveStub({
      env: { SENDABLE_LIMITS_MAX_STREAMS: "1" },
    });
    // Health streams need no token, and take no place from these.
    await once(
      stockClient(grpcAddress)
        .watchHealth()
        .on("error", () => {}),
      "data",
    );
    const first = client.watchBalance();
    await first.next();
    await expect(client.watchBalance().next()).rejects.toMatchObject({ reason: "OVERLOADED" });
    await first.return();
    await eventually(async () =>
      expect([await metric("sendable_streams_open"), node.eventListeners.size]).toEqual([0, 0]),
    );
  });

  test("honour deadlines and cancellation, and start no search for a caller that left", async () => {
    const { client, node, metric, graphReady } = await serveStub();
    await graphReady();
    const release = node.stall();
    const leaver = new AbortController();
    const left = client.estimateMaxSendable({ destination: PAYEE }, { signal: leaver.signal });
    await eventually(async () => expect(await metric("sendable_calls_in_flight")).toBe(1));
    leaver.abort();
    await expect(left).rejects.toMatchObject({ reason: "CANCELLED" });
    await expect(client.getBalance({ timeoutMs: 200 })).rejects.toMatchObject({
      reason: "DEADLINE_EXCEEDED",
    });
    await expect(client.watchBalance({ timeoutMs: 200 }).next()).rejects.toMatchObject({
      reason: "DEADLINE_EXCEEDED",
    });
    await eventually(async () => expect(await metric("sendable_calls_in_flight")).toBe(0));
    release();
    await client.getBalance();
    expect(await metric("sendable_searches_total")).toBe(0);
  });
});

describe("the life of the service", () => {
  test("readiness follows the node, and liveness does not", async () => {
    const { grpcAddress, httpUrl, node } = await serveStub(
      {},
      Object.assign(new StubNode(), { failure: DOWN }),
    );
    const { health: check } = stockClient(grpcAddress);
    const state = async () => [
      await check(""),
      await check("sendable.v1.BalanceService"),
      await check("liveness"),
      (await fetch(`${httpUrl}/readyz`)).status,
      (await fetch(`${httpUrl}/healthz`)).status,
    ];
    expect(await state()).toEqual(["NOT_SERVING", "NOT_SERVING", "SERVING", 503, 200]);
    node.failure = undefined;
    await eventually(async () => expect(await state()).toEqual(["SERVING", "SERVING", "SERVING", 200, 200]));
  });

  test("readiness for routes waits for the graph, even an empty one, and follows the node", async () => {
    const { grpcAddress, httpUrl, node } = await serveStub(
      { env: { SENDABLE_AUTH_TOKENS: "t0ken" } },
      Object.assign(new StubNode(), { graph: [], graphFailure: DOWN }),
    );
    const { health: check, watchHealth } = stockClient(grpcAddress);
    const state = async () => [
      await check(""),
      await check("routes"),
      (await fetch(`${httpUrl}/readyz/routes`)).status,
    ];
    await eventually(async () => expect(await state()).toEqual(["SERVING", "NOT_SERVING", 503]));
    const heard = [];
    const watch = watchHealth("routes")
      .on("error", () => {})
      .on("data", ({ status }) => heard.push(status));
    await once(watch, "data");
    node.graphFailure = undefined;
    await eventually(() => expect(heard).toEqual(["NOT_SERVING", "SERVING"]));
    expect(await state()).toEqual(["SERVING", "SERVING", 200]);
    node.failure = DOWN;
    await eventually(() => expect(heard).toEqual(["NOT_SERVING", "SERVING", "NOT_SERVING"]));
    expect(await state()).toEqual(["NOT_SERVING", "NOT_SERVING", 503]);
  });

  test("a stream ends with NODE_UNAVAILABLE when the node is lost", async () => {
    const { client, node } = await serveStub();
    const stream = client.watchBalance();
    expect((await stream.next()).value.balanceSat).toBe(100_000n);
    node.channels = [ownChannel(1_000_000n)];
    expect((await stream.next()).value.maxWithdrawableSat).toBe(990n);
    node.failure = DOWN;
    await expect(stream.next()).rejects.toMatchObject({ reason: "NODE_UNAVAILABLE" });
  });

  test("a reader that falls behind gets the latest balance", async () => {
    const { client, node } = await serveStub();
    const [slow, quick] = [
      client.watchBalance({ timeoutMs: Number.POSITIVE_INFINITY }),
      client.watchBalance(),
    ];
    await slow.next();
    for (const sat of [3000n, 2000n, 1000n]) {
      node.channels = [ownChannel(sat * 1000n)];
      while ((await quick.next()).value.balanceSat !== sat);
    }
    await client.getBalance();
    expect((await slow.next()).value.balanceSat).toBe(1000n);
  });

  test("closing ends streams and finishes calls in flight", async () => {
    const { client, node, close, metric, grpcAddress } = await serveStub();
    const stream = client.watchBalance();
    await stream.next();
    const healthWatch = stockClient(grpcAddress).watchHealth();
    const healthEnded = new Promise((resolve) => healthWatch.on("error", (error) => resolve(error.details)));
    await once(healthWatch, "data");
    const release = node.stall();
    const inFlight = client.getBalance();
    await eventually(async () =>
      expect([await metric("sendable_calls_in_flight"), await metric("sendable_streams_open")]).toEqual([
        1, 1,
      ]),
    );
    const closed = close();
    await expect(stream.next()).rejects.toMatchObject({ reason: "SHUTTING_DOWN", retryable: true });
    expect(await healthEnded).toContain("shutting down");
    release();
    expect((await inFlight).balanceSat).toBe(100_000n);
    await closed;
  });
});
