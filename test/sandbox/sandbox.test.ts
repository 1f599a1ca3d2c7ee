import { create } from "@bufbuild/protobuf";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { defaultRouteParameters } from "../../src/core/payer/ldk/parameters.js";
import { Payee, SandboxService } from "../../src/gen/sendable/v1/sandbox_pb.js";
import { LdkServerClient } from "../../src/node/ldk-server/client.js";
import { type Sandbox, startSandbox } from "../../src/sandbox/index.js";
import { startNetwork } from "../support/ldk-network.js";

let sandbox: Sandbox;
let node: LdkServerClient;
let printedAtStart: unknown[];

const call = (method, request = {}, signal = new AbortController().signal) =>
  sandbox.handlers[method](create(SandboxService.method[method].input, request), { signal });
const limits = async () => (await node.listChannels()).map((channel) => channel.nextOutboundHtlcLimitMsat);
const newInvoice = async (request = {}) => (await call("createInvoice", request)).invoice;
const idOf = async (name) => (await call("describe")).nodes.find((each) => each.name === name).nodeId;

beforeAll(async () => {
  const log = vi.spyOn(console, "log");
  sandbox = await startSandbox();
  printedAtStart = [...log.mock.calls];
  log.mockRestore();
  node = new LdkServerClient({ ...sandbox.node, timeoutMs: 30_000 });
});

afterAll(async () => {
  node.close();
  await sandbox.close();
});

it("starts quietly, on regtest, with 100,000 sat on one channel to the LSP", async () => {
  expect(printedAtStart).toEqual([]);
  expect(await node.getInfo()).toMatchObject({ nodeId: await idOf("wallet"), network: "regtest" });
  expect(await node.listChannels()).toMatchObject([
    { peerNodeId: sandbox.lspNodeId, isUsable: true, nextOutboundHtlcLimitMsat: 100_000_000n },
  ]);
});

describe("bad input", () => {
  const U64_MAX = 2n ** 64n - 1n;
  const parameters = (changes) => ({ ...defaultRouteParameters(1000n), ...changes });

  it.each([
    ["receive", {}, /amount_msat is 0/],
    ["receive", { amountMsat: U64_MAX }, /from 1 to 1,000,000,000/],
    ["createInvoice", { amountMsat: 0n }, /amount_msat is 0/],
    ["createInvoice", { amountMsat: U64_MAX }, /amount_msat/],
    ["createOffer", { payee: 9 }, /PAYEE_PUBLIC/],
    ["mineBlocks", {}, /count is 0/],
    ["mineBlocks", { count: 1_000_000 }, /from 1 to 1,000/],
    ["pay", { amountMsat: U64_MAX }, /amount_msat/],
    ["emptyChannel", { from: "wallet", to: "lsp" }, /Give one of: lsp to thrifty/],
    ["emptyChannel", { leaveMsat: U64_MAX }, /leave_msat/],
    ["fillChannel", { from: "thrifty" }, /Give one of/],
    ["pay", { routeParameters: parameters({ maxPathCount: 256 }) }, /max_path_count/],
    ["pay", { routeParameters: parameters({ maxChannelSaturationPowerOfHalf: 256 }) }, /saturation/],
  ])("%s refuses %o", async (method, request, message) => {
    const error = await call(method, request).catch((caught) => caught);
    expect([error.reason, error.message]).toEqual(["INVALID_REQUEST", expect.stringMatching(message)]);
  });

  it("refuses what cannot be paid", async () => {
    const reasonFor = (destination, amountMsat = 1000n) =>
      call("pay", { destination, amountMsat }).catch((error) => error.reason);
    const invoice = await newInvoice();
    const notOnTheCurve = `02${"00".repeat(32)}`;
    for (const text of [
      "",
      "lnbcrt1",
      "lno1",
      "lno1qq",
      "é\0",
      notOnTheCurve,
      invoice.slice(0, -1),
      `lightning:${invoice}`,
      `${invoice}\n`,
      `L${invoice.slice(1)}`,
      "x".repeat(1e6),
    ]) {
      expect(await reasonFor(text)).toBe("INVALID_DESTINATION");
    }
    expect(await reasonFor(invoice, 0n)).toBe("INVALID_REQUEST");
    expect(await reasonFor(await newInvoice({ amountMsat: 1001n }))).toBe("INVALID_REQUEST");
    expect(await reasonFor(await idOf("wallet"))).toBe("DESTINATION_IS_SELF");
  });

  it("survives the extremes of every route parameter", async () => {
    const routeParameters = {
      maxTotalRoutingFeeMsat: U64_MAX,
      maxTotalCltvExpiryDelta: 2 ** 32 - 1,
      maxPathCount: 255,
      maxChannelSaturationPowerOfHalf: 255,
    };
    const destination = await idOf("shop");
    expect((await call("pay", { destination, amountMsat: 1n, routeParameters })).paid).toBe(true);
    const hurried = parameters({ maxTotalCltvExpiryDelta: 1 });
    for (const each of [destination, await newInvoice(), (await call("createOffer")).offer]) {
      expect((await call("pay", { destination: each, amountMsat: 1n, routeParameters: hurried })).paid).toBe(
        false,
      );
    }
  });

  it("does nothing for a caller that has left", async () => {
    const before = await limits();
    await expect(
      call("receive", { amountMsat: 1000n }, AbortSignal.abort(new Error("left"))),
    ).rejects.toThrow("left");
    expect(await limits()).toEqual(before);
  });
});

describe("paying", () => {
  it("reaches both payees by invoice and by offer, and an invoice only once", async () => {
    const amountMsat = 10_000_000n;
    for (const [payee, feePaidMsat] of [
      [Payee.PUBLIC, 5000n],
      [Payee.PRIVATE, 16_003n],
    ]) {
      const invoice = await newInvoice({ payee, amountMsat });
      const { offer } = await call("createOffer", { payee });
      const paid = { paid: true, amountMsat, feePaidMsat };
      expect(await call("pay", { destination: invoice.toUpperCase() })).toEqual(paid);
      expect(await call("pay", { destination: offer, amountMsat })).toEqual(paid);
      expect((await call("pay", { destination: invoice })).failureReason).toMatch(/paid already/);
    }
  });

  it("explains a fee cap that is too low, and moves nothing", async () => {
    const before = await limits();
    const request = {
      destination: await newInvoice(),
      amountMsat: 1000n,
      routeParameters: defaultRouteParameters(1n),
    };
    expect(await call("pay", request)).toEqual({
      paid: false,
      failureReason: expect.stringMatching(/fee cap/),
    });
    expect(await limits()).toEqual(before);
  });

  it.each([{ maxTotalCltvExpiryDelta: 0 }, { maxPathCount: 0 }])(
    "finds no route with %o",
    async (missing) => {
      const routeParameters = { ...defaultRouteParameters(5000n), ...missing };
      for (const destination of [await idOf("shop"), await newInvoice(), (await call("createOffer")).offer]) {
        expect(await call("pay", { destination, amountMsat: 1000n, routeParameters })).toEqual({
          paid: false,
          failureReason: expect.stringMatching(/all four/),
        });
      }
    },
  );

  it("fails, with a reason, for a payee outside the sandbox", async () => {
    const outside = await startNetwork([{ from: "stranger", to: "friend", private: true }]);
    const reasonFor = async (destination) =>
      (await call("pay", { destination, amountMsat: 1000n })).failureReason;
    expect(await reasonFor(outside.nodeId("friend"))).toMatch(/No route/);
    expect(await reasonFor(outside.createInvoice("friend"))).toMatch(/No route/);
    expect(await reasonFor(outside.createOffer("friend"))).toMatch(/No invoice came/);
  });

  it("fails while the LSP is offline, and works once it is back", async () => {
    const request = { destination: (await call("createOffer")).offer, amountMsat: 1000n };
    await call("setLspOnline", { online: false });
    expect((await call("pay", request)).failureReason).toMatch(/offline/);
    await expect(call("receive", { amountMsat: 1000n })).rejects.toMatchObject({
      reason: "NO_USABLE_CHANNEL",
    });
    expect((await node.listChannels())[0].isUsable).toBe(false);
    await call("setLspOnline", { online: true });
    expect((await call("pay", request)).paid).toBe(true);
  });
});

describe("an emptied channel", () => {
  const payWithin = async (capMsat, amountMsat, payee = Payee.PUBLIC) =>
    call("pay", {
      destination: await newInvoice({ payee }),
      amountMsat,
      routeParameters: defaultRouteParameters(capMsat),
    });

  it("fails a thin budget, and leaves the dear way", async () => {
    expect((await call("emptyChannel")).channels).toEqual([
      { from: "thrifty", to: "shop", spendableMsat: 0n },
      { from: "costly", to: "shop", spendableMsat: 0n },
    ]);
    expect((await payWithin(60_000n, 10_000_000n)).paid).toBe(false);
    expect(await payWithin(160_000n, 10_000_000n)).toMatchObject({ paid: true, feePaidMsat: 155_015n });
    const { channels } = await call("fillChannel");
    expect(channels.map(({ spendableMsat }) => spendableMsat > 970_000_000_000n)).toEqual([true, true]);
  });

  it("carries exactly what was left in it, and more once it is filled", async () => {
    const ends = { from: "shop", to: "alice" };
    await call("emptyChannel", { ...ends, leaveMsat: 6_000_000n });
    expect((await call("describe")).channels).toContainEqual({ ...ends, spendableMsat: 6_000_000n });
    expect((await payWithin(60_000n, 6_000_001n, Payee.PRIVATE)).paid).toBe(false);
    expect((await payWithin(60_000n, 6_000_000n, Payee.PRIVATE)).paid).toBe(true);
    await call("fillChannel", ends);
    expect((await payWithin(60_000n, 6_000_001n, Payee.PRIVATE)).paid).toBe(true);
  });

  it("can be left any amount, on both sides of the dust limit", async () => {
    for (const leaveMsat of [0n, 1n, 100_000n, 520_998n, 521_001n, 600_000n, 400_000n]) {
      const { channels } = await call("emptyChannel", { from: "lsp", to: "costly", leaveMsat });
      expect(channels[0].spendableMsat).toBe(leaveMsat);
    }
  });
});

it("resets to nothing, fills one channel by receiving, and drains it", async () => {
  const graphChanged = vi.fn(async () => {});
  sandbox.onGraphChange(graphChanged);
  await call("reset", { empty: true });
  expect([graphChanged.mock.calls.length, await idOf("lsp"), await limits()]).toEqual([
    1,
    sandbox.lspNodeId,
    [],
  ]);

  const receipts = await Promise.all(
    [1_000_000_000n, 900_000_000n].map((amountMsat) => call("receive", { amountMsat })),
  );
  expect(receipts.map(({ openedChannel }) => openedChannel)).toEqual([true, false]);
  await expect(call("receive", { amountMsat: 100_000_000n })).rejects.toThrow("room for 78,000 sat");
  await call("receive", { amountMsat: 78_000_000n });
  expect(await limits()).toEqual([1_977_000_000n]);

  const amountMsat = 1_957_230_000n;
  const routeParameters = defaultRouteParameters(19_770_000n);
  expect((await call("pay", { destination: await newInvoice(), amountMsat, routeParameters })).paid).toBe(
    true,
  );
});

it("has the money of a force close on chain after exactly the blocks that it names", async () => {
  await call("reset");
  const { closedChannels, blocksUntilSpendable } = await call("forceClose");
  expect(closedChannels).toBe(1);
  await expect(call("forceClose")).rejects.toMatchObject({ reason: "NO_USABLE_CHANNEL" });
  await call("mineBlocks", { count: blocksUntilSpendable - 1 });
  expect((await node.getHoldings()).onchainSpendableMsat).toBe(0n);
  await call("mineBlocks", { count: 1 });
  expect((await node.getHoldings()).onchainSpendableMsat).toBe(100_878_000n);
  expect((await call("receive", { amountMsat: 5_000_000n })).openedChannel).toBe(true);
});
