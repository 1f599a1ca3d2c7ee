// Real LND nodes on btcd, behind the scenarios' interface. Nothing listens or dials beyond loopback.
import { createHash, randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DestinationKind } from "../../../src/gen/sendable/v1/estimate_pb.js";
import type { ChannelSpec, NetworkSpec, Outcome } from "../scenarios/network.js";
import { until } from "../scenarios/until.js";
import { startChain } from "./chain.js";
import { createLnd, type Lnd } from "./node.js";

export interface LndNetworkSpec extends NetworkSpec {
  /** `open` holds further fields of LND's OpenChannelRequest. */
  readonly channels: readonly (ChannelSpec & { open?: object })[];
}

const KEYSEND_RECORD = 5482373484;
const CONFIRMATIONS_TO_ANNOUNCE = 6;
const base64 = (hex: string) => Buffer.from(hex, "hex").toString("base64");

export async function startLndNetwork(spec: LndNetworkSpec) {
  const root = mkdtempSync(join(tmpdir(), "sendable-lnd-"));
  const nodes: Record<string, Lnd> = {};
  let chain: Awaited<ReturnType<typeof startChain>>;
  const close = async () => {
    await Promise.all(Object.values(nodes).map((node) => node.stop("SIGKILL")));
    await chain?.stop();
    rmSync(root, { recursive: true, force: true });
  };
  const everyNode = (work: (node: Lnd, name: string) => Promise<unknown>) =>
    Promise.all(
      Object.entries(nodes).flatMap(([name, node]) => (node.isRunning() ? [work(node, name)] : [])),
    );

  async function mine(blocks: number) {
    await chain.call("generate", blocks);
    const { height } = await chain.call("getbestblock");
    await everyNode((node, name) =>
      until(`${name} to see block ${height}`, async () => {
        const info = await node.get("/v1/getinfo");
        return info.block_height === height && info.synced_to_chain;
      }),
    );
  }

  async function connect(from: string, to: string) {
    const addr = { pubkey: nodes[to].id, host: nodes[to].peerAddress };
    await until(`${from} to connect to ${to}`, async () => {
      if ((await nodes[from].get("/v1/peers")).peers.some((peer) => peer.pub_key === addr.pubkey))
        return true;
      await nodes[from].post("/v1/peers", { addr });
    });
  }

  /** Both ends can use the channel once each has the other's policy. */
  const usable = (name: string, specs: readonly ChannelSpec[]) =>
    until(`the channels of ${name}`, async () => {
      const channels = await nodes[name].channels();
      const edges = await Promise.all(
        channels.map(({ chan_id }) => nodes[name].get(`/v1/graph/edge/${chan_id}`)),
      );
      const count = specs.filter(({ from, to }) => from === name || to === name).length;
      return (
        channels.length >= count && channels.every(({ active }) => active) && edges.every(hasBothPolicies)
      );
    });

  async function open(specs: LndNetworkSpec["channels"], confirmations: number) {
    const txids: string[] = [];
    for (const { from, to, capacitySat, pushSat = 0, isPrivate = false, open } of specs) {
      await connect(from, to);
      const point = await nodes[from].post("/v1/channels", {
        node_pubkey: base64(nodes[to].id),
        local_funding_amount: capacitySat,
        push_sat: pushSat,
        private: isPrivate,
        sat_per_vbyte: 2,
        ...open,
      });
      txids.push(Buffer.from(point.funding_txid_bytes, "base64").reverse().toString("hex"));
    }
    for (const txid of txids) await inMempool(txid);
    for (let block = 0; block < confirmations; block++) await mine(1);
    await everyNode((_node, name) => usable(name, specs));
  }

  const inMempool = (txid: string) =>
    until(`${txid} in the mempool`, async () => (await chain.call("getrawmempool")).includes(txid));

  const publicSpecs = spec.channels.filter(({ isPrivate }) => !isPrivate);
  const knowsGraph = (name: string) =>
    until(`${name} to know the public channels`, async () => {
      const { edges } = await nodes[name].get("/v1/graph");
      return edges.filter(hasBothPolicies).length === publicSpecs.length;
    });

  try {
    chain = await startChain(root);
    for (const name of new Set(spec.channels.flatMap(({ from, to }) => [from, to]))) {
      const { baseMsat = 1000, ppm = 1 } = spec.fees[name] ?? {};
      const flags = [
        `--bitcoin.basefee=${baseMsat}`,
        `--bitcoin.feerate=${ppm}`,
        "--bitcoin.defaultchanconfs=1",
      ];
      nodes[name] = await createLnd(join(root, name), [...chain.lndFlags, ...flags]);
    }
    await Promise.all(Object.values(nodes).map((node) => node.start()));
    // A coin for each channel, and one for each node to bump fees with.
    const owners = [...Object.keys(nodes), ...spec.channels.map(({ from }) => from)];
    const addresses = await Promise.all(owners.map((name) => nodes[name].get("/v1/newaddress")));
    await chain.fund(addresses.map(({ address }) => address));
    await mine(1);
    await everyNode((node, name) =>
      until(
        `the coins of ${name}`,
        async () => (await node.get("/v1/balance/blockchain")).confirmed_balance !== "0",
      ),
    );
    // The public channels come first, so that the other nodes get them whole from their first sync.
    await open(publicSpecs, CONFIRMATIONS_TO_ANNOUNCE);
    await Promise.all([...new Set(publicSpecs.flatMap(({ from, to }) => [from, to]))].map(knowsGraph));
    await open(
      spec.channels.filter(({ isPrivate }) => isPrivate),
      1,
    );
    await everyNode((_node, name) => knowsGraph(name));
  } catch (error) {
    await close();
    throw error;
  }

  const settled = (name: string) =>
    until(`the HTLCs of ${name} to clear`, async () =>
      (await nodes[name].channels()).every((channel) => channel.pending_htlcs.length === 0),
    );

  /** `options` are the fields of LND's CloseChannelRequest. A second mutual close at a higher fee replaces the first. */
  async function closeChannel(name: string, channelPoint: string, options: Record<string, string>) {
    const before = await chain.call("getrawmempool");
    // The reply is a stream that lasts until the close has confirmed.
    const path = `/v1/channels/${channelPoint.replace(":", "/")}?${new URLSearchParams(options)}`;
    let updates = "";
    const reply = nodes[name].rest("DELETE", path, undefined, (text) => (updates = text));
    const broadcast = until("the closing transaction", async () => {
      // LND takes no fee bump while the peer has yet to sign its offer.
      if (!options.force && !/"local_close_tx":\s*true/.test(updates)) return false;
      // Each side of a mutual close has a transaction of its own, and LND may name the one that the mempool refused.
      const txids = (await chain.call("getrawmempool")).filter((txid) => !before.includes(txid));
      const transactions = await Promise.all(txids.map((txid) => chain.call("getrawtransaction", txid, 1)));
      return transactions.some(({ vin: [{ txid, vout }] }) => `${txid}:${vout}` === channelPoint);
    });
    await Promise.race([broadcast, reply]);
  }

  return {
    nodes,
    close,
    mine,
    settled,
    nodeId: (name: string) => nodes[name].id,
    settings: (name: string) => ({
      SENDABLE_NODE_KIND: "lnd",
      SENDABLE_NODE_ADDRESS: nodes[name].grpcAddress,
      SENDABLE_NODE_TLS_CERT_FILE: nodes[name].certFile,
      SENDABLE_NODE_MACAROON_FILE: nodes[name].macaroonFile("readonly"),
    }),
    async invoice(name: string, amountMsat = 0n) {
      return (await nodes[name].post("/v1/invoices", { value_msat: amountMsat, private: true }))
        .payment_request;
    },
    async pay(name: string, { amountMsat, payTo, lndParameters }): Promise<Outcome & { parts?: number }> {
      const payment = await nodes[name].post("/v2/router/send", {
        ...(await payee(nodes[name], payTo, amountMsat)),
        fee_limit_msat: lndParameters.feeLimitMsat,
        cltv_limit: lndParameters.cltvLimit,
        max_parts: lndParameters.maxParts,
        max_shard_size_msat: lndParameters.maxShardSizeMsat,
        outgoing_chan_ids: lndParameters.outgoingChanIds,
        no_inflight_updates: true,
      });
      await settled(name);
      if (payment.status !== "SUCCEEDED") return { isPaid: false, reason: payment.failure_reason };
      const parts = payment.htlcs.filter(({ status }) => status === "SUCCEEDED").length;
      return { isPaid: true, feeMsat: BigInt(payment.fee_msat), parts };
    },
    async sendableMsat(name: string) {
      const amountsMsat: bigint[] = [];
      for (const channel of await nodes[name].channels())
        amountsMsat.push(await largestHtlcMsat(nodes[name], channel));
      return amountsMsat;
    },
    closeChannel,
    async forceClose(name: string) {
      const [{ channel_point }] = await nodes[name].channels();
      await closeChannel(name, channel_point, { force: "true" });
    },
    stop: (name: string) => nodes[name].stop(),
    async start(name: string) {
      await nodes[name].start();
      for (const { from, to } of spec.channels) {
        if (from === name || to === name) await connect(name, from === name ? to : from);
      }
      await usable(name, []);
    },
  };
}

function hasBothPolicies(edge) {
  return edge.node1_policy && edge.node2_policy;
}

/** The fields of SendPaymentRequest that name the payee and the amount. */
async function payee(payer: Lnd, { kind, text }, amountMsat: bigint) {
  if (kind === DestinationKind.BOLT11) {
    const { num_msat } = await payer.get(`/v1/payreq/${text}`);
    if (num_msat !== "0" && BigInt(num_msat) !== amountMsat)
      throw new Error("the invoice is for another amount");
    return { payment_request: text, ...(num_msat === "0" ? { amt_msat: amountMsat } : {}) };
  }
  const preimage = randomBytes(32);
  return {
    dest: base64(text),
    amt_msat: amountMsat,
    payment_hash: createHash("sha256").update(preimage).digest("base64"),
    dest_custom_records: { [KEYSEND_RECORD]: preimage.toString("base64") },
  };
}

/** By asking LND's router. Its policy takes no HTLC under 1 sat, so less than that shows as 0. */
async function largestHtlcMsat(node: Lnd, channel) {
  const fits = (amountMsat: bigint) =>
    node
      .get(
        `/v1/graph/routes/${channel.remote_pubkey}/0?amt_msat=${amountMsat}&outgoing_chan_ids=${channel.chan_id}`,
      )
      .then(
        () => true,
        (error) =>
          /unable to find a path|insufficient local balance/.test(error.message)
            ? false
            : Promise.reject(error),
      );
  let [low, high] = [1000n, 1000n * BigInt(channel.capacity)];
  if (!(await fits(low))) return 0n;
  while (high - low > 1n) {
    const middle = (low + high) / 2n;
    if (await fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}
