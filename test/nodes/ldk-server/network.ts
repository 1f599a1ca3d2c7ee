// A regtest network of real ldk-servers on a mock chain.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { bech32 } from "@scure/base";
import { message } from "../../node/ldk-server/mocks.js";
import type { ChannelSpec, NetworkSpec, RealNetwork } from "../scenarios/network.js";
import { until } from "../scenarios/until.js";
import { serveBitcoind } from "./bitcoind.js";
import { MockChain } from "./chain.js";
import { invoiceOf, pay } from "./payments.js";
import { freeAddresses, LdkServer } from "./server.js";

/** Covers the anchor reserve of 25,000 sat, and a funding transaction's fee. */
const SPARE_SAT_A_CHANNEL = 50_000;
/** Until its seventh, a public channel is also hinted at under an alias, which hides its limits and scores. */
const CONFIRMATIONS = 7;
/** Not the default, so it marks the policies that are set here. */
const CLTV_DELTA = 80;

export async function startLdkNetwork(spec: NetworkSpec) {
  const chain = new MockChain();
  chain.mine();
  const network = new LdkNetwork(spec, chain, await serveBitcoind(chain));
  try {
    await network.build();
    return network;
  } catch (error) {
    await network.close();
    throw error;
  }
}

export class LdkNetwork implements RealNetwork {
  readonly #spec: NetworkSpec;
  readonly #chain: MockChain;
  readonly #bitcoind;
  readonly #folder = mkdtempSync(join(tmpdir(), "sendable-ldk-"));
  readonly #nodes = new Map<string, LdkServer>();

  constructor(spec: NetworkSpec, chain: MockChain, bitcoind) {
    this.#spec = spec;
    this.#chain = chain;
    this.#bitcoind = bitcoind;
  }

  async build() {
    const { channels } = this.#spec;
    const names = new Set(channels.flatMap(({ from, to }) => [from, to]));
    const addresses = await freeAddresses(2 * names.size);
    for (const name of names) {
      const [peerAddress, grpcAddress] = addresses.splice(0, 2);
      const place = {
        folder: join(this.#folder, name),
        peerAddress,
        grpcAddress,
        bitcoindAddress: this.#bitcoind.address,
      };
      this.#nodes.set(name, new LdkServer({ name, ...place }));
    }
    await this.#each((node) => node.start());
    await this.#each((node) => this.#fund(node));
    await this.mine(1);
    await this.#each(async (node) => {
      for (const channel of channels) if (channel.from === node.name) await this.#open(channel);
    });
    await this.mine(CONFIRMATIONS);
    await this.#each((node) => this.#untilUsable(node));
    // A policy that a node makes while it still checks its own announcement is never passed on.
    await this.#each((node) => this.#untilAnnounced(node));
    await this.#each((node) => this.#setPolicies(node));
    await this.#each((node) => this.#untilInformed(node));
  }

  node(name: string) {
    return this.#nodes.get(name) as LdkServer;
  }

  nodeId(name: string) {
    return this.node(name).id;
  }

  settings(name: string) {
    return this.node(name).settings;
  }

  invoice(name: string, amountMsat?: bigint) {
    return invoiceOf(this.node(name), amountMsat);
  }

  pay(name: string, estimate) {
    return pay(this.node(name), estimate);
  }

  async sendableMsat(name: string) {
    return (await this.node(name).channels()).map(({ limitMsat }) => limitMsat);
  }

  async forceClose(name: string) {
    const [{ userChannelId, peerId, funding }] = await this.node(name).channels();
    await this.node(name).call("ForceCloseChannel", { 1: userChannelId, 2: peerId });
    await until("the closing transaction", () => this.#chain.isSpent(funding.id, funding.index));
  }

  async mine(blocks: number) {
    for (let mined = 0; mined < blocks; mined++) this.#chain.mine();
    const { height } = this.#chain;
    await this.#each((node) =>
      until(
        `${node.name} to reach block ${height}`,
        async () => !node.isRunning || (await node.height()) === height,
      ),
    );
  }

  stop(name: string) {
    return this.node(name).stop();
  }

  async start(name: string) {
    const node = this.node(name);
    await node.start();
    // By themselves, peers try again only once a minute.
    for (const peer of new Set(this.#endsOf(node)))
      await node.call("ConnectPeer", { 1: peer.id, 2: peer.peerAddress });
    await this.#untilUsable(node);
  }

  async close() {
    await this.#each((node) => node.stop("SIGKILL"));
    this.#bitcoind.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #each(work: (node: LdkServer) => Promise<unknown>) {
    return Promise.all([...this.#nodes.values()].map(work));
  }

  /** The peer of each of its channels. */
  #endsOf({ name }: LdkServer) {
    return this.#spec.channels
      .filter(({ from, to }) => from === name || to === name)
      .map(({ from, to }) => this.node(from === name ? to : from));
  }

  async #fund(node: LdkServer) {
    const [version, ...words] = bech32.decode(
      (await node.call("OnchainReceive")).text(1) as `${string}1${string}`,
    ).words;
    const script = Buffer.of(version, 20, ...bech32.fromWords(words)).toString("hex");
    for (const { from, to, capacitySat } of this.#spec.channels) {
      if (from === node.name) this.#chain.fund(script, capacitySat + SPARE_SAT_A_CHANNEL);
      if (to === node.name) this.#chain.fund(script, SPARE_SAT_A_CHANNEL);
    }
  }

  async #open({ from, to, capacitySat, pushSat = 0, isPrivate }: ChannelSpec) {
    const [funder, peer] = [this.node(from), this.node(to)];
    const request = {
      1: peer.id,
      2: peer.peerAddress,
      3: capacitySat,
      4: pushSat * 1000,
      6: isPrivate ? 0 : 1,
    };
    const onchainSat = async () => (await funder.call("GetBalances")).int(1);
    const before = await onchainSat();
    const id = (await funder.call("OpenChannel", request)).text(1);
    await until(`${from} to fund its channel to ${to}`, async () => {
      const { funding } = (await funder.channels()).find(({ userChannelId }) => userChannelId === id);
      // Until its wallet has seen the transaction, it would spend the same coin on the next channel.
      return this.#chain.mempool.has(funding.id) && (await onchainSat()) < before;
    });
  }

  #untilUsable(node: LdkServer) {
    const count = this.#endsOf(node).length;
    return until(
      `${node.name}'s channels`,
      async () => (await node.channels()).filter(({ isUsable }) => isUsable).length === count,
    );
  }

  #untilAnnounced(node: LdkServer) {
    const count = this.#spec.channels.filter(({ isPrivate }) => !isPrivate).length;
    return until(
      `${node.name} to know all channels`,
      async () => (await node.reader.listGraphChannelIds()).length === count,
    );
  }

  async #setPolicies(node: LdkServer) {
    const { ppm, baseMsat } = this.#spec.fees[node.name] ?? { ppm: 0, baseMsat: 1000 };
    for (const { userChannelId, peerId } of await node.channels()) {
      await node.call("UpdateChannelConfig", {
        1: userChannelId,
        2: peerId,
        3: message({ 1: ppm, 2: baseMsat, 3: CLTV_DELTA }),
      });
    }
  }

  /** Waits until the node knows those policies: on every public channel, and its peers', which its hints tell. */
  #untilInformed(node: LdkServer) {
    return until(`${node.name} to hear all policies`, async () => {
      const known = await Promise.all(
        (await node.reader.listGraphChannelIds()).map((id) => node.reader.getGraphChannel(id)),
      );
      const deltas = [
        ...known.flatMap(({ oneToTwo, twoToOne }) => [oneToTwo?.cltvDelta, twoToOne?.cltvDelta]),
        ...(await node.channels()).map(({ peerCltvDelta }) => peerCltvDelta),
      ];
      return deltas.every((delta) => delta === CLTV_DELTA);
    });
  }
}
