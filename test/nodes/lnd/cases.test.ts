// What only LND has, on real nodes. The cases share one network, and run in order.

import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ClaimKind, Limit, Method, Strategy } from "../../../src/client/index.js";
import { buildOffer } from "../../destination/builders.js";
import { CLI, serve, serveRoutes } from "../scenarios/service.js";
import { until } from "../scenarios/until.js";
import { type LndNetworkSpec, startLndNetwork } from "./network.js";
import { BIN_DIR, WHY_SKIPPED } from "./programs.js";

const REGTEST_CHAIN = "06226e46111a0b59caaf126043eb5bbf28c34f3a5e332a1fc7b2b73cf188910f";
const own = (from: string, capacitySat: number, open = {}) => ({
  from,
  to: "lsp",
  capacitySat,
  isPrivate: true,
  open,
});
const SPEC: LndNetworkSpec = {
  fees: {
    lsp: { baseMsat: 1000, ppm: 1000 },
    router: { baseMsat: 1000, ppm: 500 },
    near: { baseMsat: 1000, ppm: 40_000 },
  },
  channels: [
    { from: "lsp", to: "router", capacitySat: 16_000_000 },
    { from: "router", to: "payee", capacitySat: 16_000_000 },
    { from: "router", to: "near", capacitySat: 4_000_000 },
    { from: "lsp", to: "near", capacitySat: 400_000, pushSat: 200_000 },
    own("wallet", 3_000_000),
    own("mixed", 600_000, { commitment_type: "ANCHORS" }),
    own("mixed", 253_000, { commitment_type: "STATIC_REMOTE_KEY" }),
    own("mixed", 71_000, { commitment_type: "SIMPLE_TAPROOT" }),
    { from: "lsp", to: "mixed", capacitySat: 500_000, pushSat: 40_000, isPrivate: true },
  ],
};

describe.skipIf(!BIN_DIR)(`LND's own cases${WHY_SKIPPED}`, () => {
  let network: Awaited<ReturnType<typeof startLndNetwork>>;
  beforeAll(async () => {
    network = await startLndNetwork(SPEC);
  }, 900_000);
  afterAll(() => network?.close());

  const sumOf = (amountsMsat: bigint[]) => amountsMsat.reduce((a, b) => a + b, 0n);
  const channelOf = async (name: string, peer: string) =>
    (await network.nodes[name].channels()).find((channel) => channel.remote_pubkey === network.nodeId(peer));

  async function setPolicy(name: string, peer: string, policy: object) {
    const [funding_txid_str, output_index] = (await channelOf(name, peer)).channel_point.split(":");
    const { baseMsat, ppm } = SPEC.fees[name] ?? { baseMsat: 0, ppm: 0 };
    const { failed_updates } = await network.nodes[name].post("/v1/chanpolicy", {
      chan_point: { funding_txid_str, output_index },
      ...{ base_fee_msat: baseMsat, fee_rate_ppm: ppm, time_lock_delta: 80 },
      ...policy,
    });
    expect(failed_updates).toEqual([]);
  }

  test("the documented macaroon is enough, can do no more, and is rotated by SIGHUP", async () => {
    const { wallet } = network.nodes;
    const docs = readFileSync(join(import.meta.dirname, "../../../docs/nodes.md"), "utf8");
    const bake = /^lncli (bakemacaroon[^`]+)/m
      .exec(docs)[1]
      .split(/[\s\\]+/)
      .filter(Boolean);
    await wallet.lncli(...bake);
    const file = join(wallet.folder, "sendable.macaroon");
    await expect(wallet.lncli(`--macaroonpath=${file}`, "listinvoices")).rejects.toThrow("permission denied");

    const service = await serveRoutes({ ...network.settings("wallet"), SENDABLE_NODE_MACAROON_FILE: file });
    const { client } = service;
    const watch = client.watchBalance();
    const before = (await watch.next()).value;
    const { estimate } = await client.quotePayout({
      destination: network.nodeId("payee"),
      amountMsat: 1_000_000n,
    });
    expect(await network.pay("wallet", estimate)).toMatchObject({ isPaid: true });
    expect((await watch.next()).value.balanceSat).toBeLessThan(before.balanceSat);
    await watch.return(undefined);

    await wallet.lncli(...bake.map((word) => (word === "7001" ? "7002" : word)));
    const during = Array.from({ length: 20 }, () => client.getBalance());
    service.hangUp();
    await Promise.all([...during, service.logged('"reloaded"')]);
    await wallet.lncli("deletemacaroonid", "7001");
    await client.getBalance();
    expect(service.log()).not.toMatch(/"level":"(warn|error)"/);

    await wallet.lncli("deletemacaroonid", "7002");
    await expect(client.getBalance()).rejects.toMatchObject({ reason: "NODE_REJECTED_CREDENTIALS" });
  });

  test("names a wrong macaroon, a narrow one and a wrong certificate, and warns of one that can spend", async () => {
    const { wallet, lsp } = network.nodes;
    const narrow = (await wallet.lncli("bakemacaroon", "info:read")).stdout;
    writeFileSync(join(wallet.folder, "narrow.hex"), narrow);
    const cases = [
      ["MACAROON_FILE", lsp.macaroonFile("readonly"), "NODE_REJECTED_CREDENTIALS", /refused the macaroon/],
      ["MACAROON_FILE", join(wallet.folder, "narrow.hex"), "NODE_REJECTED_CREDENTIALS", /not allow \/lnrpc/],
      ["TLS_CERT_FILE", lsp.certFile, "NODE_UNAVAILABLE", /not trusted.*node\.tls_cert_file/],
    ] as const;
    for (const [name, value, reason, message] of cases) {
      const { client } = await serve({ ...network.settings("wallet"), [`SENDABLE_NODE_${name}`]: value });
      await expect(client.getBalance()).rejects.toMatchObject({
        reason,
        message: expect.stringMatching(message),
      });
    }
    const admin = await serve({
      ...network.settings("wallet"),
      SENDABLE_NODE_MACAROON_FILE: wallet.macaroonFile("admin"),
    });
    await admin.logged("may be able to spend");
  });

  test("passes sendable check, and refuses an offer by name", async () => {
    const env = { ...network.settings("wallet"), SENDABLE_NODE_TIMEOUT_MS: "30000" };
    const { stdout } = await promisify(execFile)(process.execPath, [CLI, "check"], { env });
    expect(stdout).toContain(network.nodeId("wallet"));
    const { client } = await serve(env);
    await expect(
      client.estimateMaxSendable({ destination: buildOffer({ 2: REGTEST_CHAIN }) }),
    ).rejects.toMatchObject({
      reason: "UNSUPPORTED_DESTINATION",
      message: expect.stringMatching(/offer.*LND cannot pay/),
    });
  });

  test("pays an invoice with blinded paths", async () => {
    const { client } = await serveRoutes(network.settings("wallet"));
    const { payment_request: destination } = await network.nodes.payee.post("/v1/invoices", {
      value_msat: 20_000_000,
      is_blinded: true,
      blinded_path_config: { min_num_real_hops: 1, num_hops: 1 },
    });
    const { estimate } = await client.quotePayout({ destination });
    expect(estimate).toMatchObject({ amountMsat: 20_000_000n, method: Method.ROUTES_AND_BUFFER });
    expect(await network.pay("wallet", estimate)).toMatchObject({ isPaid: true });
  });

  test("counts an inbound discount from the moment that the stream tells of it", async () => {
    const { client } = await serveRoutes(network.settings("wallet"));
    const quote = async () => {
      const destination = await network.invoice("payee", 123_456_789n);
      return (await client.quotePayout({ destination })).estimate;
    };
    // The router takes 62,728 msat, and the LSP 1,000 + 123,519.
    expect((await quote()).leastFeeMsat).toBe(187_247n);
    await setPolicy("router", "lsp", { inbound_fee: { base_fee_msat: -300, fee_rate_ppm: -237 } });
    await setPolicy("lsp", "wallet", { inbound_fee: { base_fee_msat: -400, fee_rate_ppm: -100 } });
    // The router is then sent 123,489,943, and the LSP takes 1,000 + 123,489 − 400 − 12,361.
    const estimate = await until("both discounts", async () => {
      const latest = await quote();
      return latest.leastFeeMsat === 144_882n && latest;
    });
    expect(estimate.feeBudgetMsat).toBe(144_882n);
    const short = { ...estimate, lndParameters: { ...estimate.lndParameters, feeLimitMsat: 144_881n } };
    expect(await network.pay("wallet", short)).toEqual({ isPaid: false, reason: "FAILURE_REASON_NO_ROUTE" });
    expect(await network.pay("wallet", estimate)).toMatchObject({ isPaid: true, feeMsat: 144_882n });
  });

  test("budgets for the dearer route where LND's search loses sight of the cheapest", async () => {
    // It would prefer hops that it has seen succeed.
    await network.nodes.wallet.post("/v2/router/mc/reset", {});
    const { client } = await serveRoutes(network.settings("wallet"));
    await setPolicy("lsp", "near", { fee_rate_ppm: 2000 });
    const request = { destination: await network.invoice("near"), maxSpendMsat: 100_000_000n };
    const tight = await until("the dearer policy", async () => {
      const { estimate } = await client.estimateMaxSendable({ ...request, strategy: Strategy.TIGHT });
      return estimate.routes[0].hops.length === 3 && estimate;
    });
    expect(await network.pay("wallet", tight)).toEqual({ isPaid: false, reason: "FAILURE_REASON_NO_ROUTE" });
    const { estimate } = await client.estimateMaxSendable({ ...request, maxParts: 1 });
    expect(await network.pay("wallet", estimate)).toMatchObject({
      isPaid: true,
      feeMsat: estimate.feeBudgetMsat,
    });
  });

  test("learns from mission control that the cheap way is empty, and affords one that is far dearer", async () => {
    await setPolicy("lsp", "near", { fee_rate_ppm: 0 });
    await setPolicy("router", "near", { fee_rate_ppm: 12_000 });
    const { client } = await serveRoutes(network.settings("wallet"));
    // The direct channel is large enough, but half of it is on the other side.
    const request = { destination: await network.invoice("near", 330_000_000n), maxParts: 1 };
    await until("both policies", async () => {
      const { routes } = (
        await client.quotePayout({
          ...request,
          destination: network.nodeId("near"),
          amountMsat: 500_000_000n,
        })
      ).estimate;
      return (
        routes[0].feeMsat > 6_000_000n && (await client.quotePayout(request)).estimate.leastFeeMsat < 2000n
      );
    });
    const first = (await client.quotePayout(request)).estimate;
    expect(await network.pay("wallet", first)).toMatchObject({ isPaid: false });
    const second = await until("mission control to be read", async () => {
      const { estimate } = await client.quotePayout(request);
      return estimate.feeBudgetMsat > first.feeBudgetMsat && estimate;
    });
    expect(await network.pay("wallet", second)).toMatchObject({
      isPaid: true,
      feeMsat: second.feeBudgetMsat,
    });
  });

  test("keeps to a request's timelock to the block, and to our own policy's maximum", async () => {
    const { client } = await serveRoutes(network.settings("wallet"));
    const destination = await network.invoice("payee", 5_000_000n);
    // Two hops and the payee ask for 80 each, and LND adds 3.
    const quote = async (maxCltvDelta: number) =>
      (await client.quotePayout({ destination, maxCltvDelta })).estimate;
    expect(await quote(242)).toMatchObject({ amountMsat: 0n, limitedBy: Limit.NO_ROUTE });
    expect(await network.pay("wallet", await quote(243))).toMatchObject({ isPaid: true });

    await setPolicy("wallet", "lsp", { max_htlc_msat: 500_000_000 });
    await until("the maximum", async () => (await client.getBalance()).maxWithdrawableSat === 495_000n);
    expect(await network.sendableMsat("wallet")).toEqual([500_000_000n]);
  });

  test("pays most of four channels of every type at once, and the tight routes then empty them", async () => {
    const { client } = await serveRoutes(network.settings("mixed"));
    const { mixed, payee } = network.nodes;
    const tight = async (destination: string) =>
      (await client.estimateMaxSendable({ destination, strategy: Strategy.TIGHT })).estimate;
    const trueMsat = await network.sendableMsat("mixed");
    const destination = await network.invoice("payee");
    const all = await tight(destination);
    expect(all.routes.map((route) => route.hops[0].amountMsat).sort()).toEqual([...trueMsat].sort());

    const { estimate } = await client.estimateMaxSendable({ destination });
    expect(estimate.amountMsat).toBeGreaterThan((all.amountMsat * 97n) / 100n);
    expect(await network.pay("mixed", estimate)).toMatchObject({ isPaid: true });

    const invoice = await payee.post("/v1/invoices", {});
    const { routes, ceilingMsat } = await tight(invoice.payment_request);
    expect(routes.length).toBeGreaterThan(1);
    const lastExpiry = (await client.getBalance()).funds.blockHeight + 80 + 3;
    const mpp_record = { payment_addr: invoice.payment_addr, total_amt_msat: ceilingMsat };
    const attempts = routes.map(({ hops }) => {
      const expiryFrom = (hop: number) =>
        hops.slice(hop).reduce((height, { cltvDelta }) => height + cltvDelta, lastExpiry);
      const route = {
        total_amt_msat: hops[0].amountMsat,
        total_time_lock: expiryFrom(0),
        hops: hops.map((hop, index) => ({
          chan_id: hop.shortChannelId,
          pub_key: hop.nodeId,
          amt_to_forward_msat: (hops[index + 1] ?? hop).amountMsat,
          expiry: expiryFrom(index + 2),
          ...(index === hops.length - 1 ? { mpp_record } : {}),
        })),
      };
      return mixed.post("/v2/router/route/send", {
        payment_hash: invoice.r_hash,
        route,
        skip_temp_err: true,
      });
    });
    expect((await Promise.all(attempts)).map(({ status }) => status)).toEqual(routes.map(() => "SUCCEEDED"));
    await network.settled("mixed");
    expect(sumOf(await network.sendableMsat("mixed"))).toBeLessThanOrEqual(4n * 2000n);
  });

  test("counts a mutual close once, from its broadcast through a fee bump to its last confirmation", async () => {
    const { wallet } = network.nodes;
    const { client } = await serveRoutes(network.settings("wallet"));
    const { funds: open } = await client.getBalance();
    const isWhole = ({ funds }) =>
      funds.totalSat <= open.totalSat && funds.totalSat > open.totalSat - 20_000n;
    const [{ channel_point }] = await wallet.channels();
    await network.closeChannel("wallet", channel_point, { sat_per_vbyte: "1" });
    await until("the close to reach the wallet", async () => {
      const balance = await client.getBalance();
      return (
        balance.funds.claims.some(({ kind }) => kind === ClaimKind.ONCHAIN_UNCONFIRMED) && isWhole(balance)
      );
    });

    await network.closeChannel("wallet", channel_point, { sat_per_vbyte: "20" });
    await until("LND to count both transactions", async () => {
      const { total_balance } = await wallet.get("/v1/balance/blockchain");
      return BigInt(total_balance) > open.totalSat + 1_000_000n;
    });
    expect(await client.getBalance()).toSatisfy(isWhole);

    for (let block = 0; block < 6; block++) {
      await network.mine(1);
      await until(`the total at confirmation ${block + 1}`, async () => isWhole(await client.getBalance()));
    }
    expect((await client.getBalance()).onchainBalanceSat).toBeGreaterThan(open.totalSat - 20_000n);
  });

  test("says that the wallet is locked", async () => {
    const { client } = await serveRoutes(network.settings("wallet"));
    await network.stop("wallet");
    await network.nodes.wallet.start("LOCKED");
    const failure = () => client.getBalance().catch((error) => error);
    await until("the lock to be named", async () => /wallet is locked/.test((await failure()).message));
    expect((await failure()).reason).toBe("NODE_UNAVAILABLE");
  });
});
