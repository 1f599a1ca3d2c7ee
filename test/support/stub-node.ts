import { secp256k1 } from "@noble/curves/secp256k1.js";
import { onTestFinished } from "vitest";

/** A valid node id for each small number. */
export function nodeId(index: number) {
  return secp256k1.Point.BASE.multiply(BigInt(index)).toHex();
}

export const [OWN, LSP, PAYEE, OTHER] = [1, 2, 3, 4].map(nodeId);

/** A usable channel with the LSP, all of whose balance can be sent. */
export function ownChannel(limitMsat: bigint, overrides = {}) {
  return {
    channelId: "11".repeat(32),
    peerNodeId: LSP,
    isUsable: true,
    outboundCapacityMsat: limitMsat,
    nextOutboundHtlcLimitMsat: limitMsat,
    nextOutboundHtlcMinimumMsat: 1n,
    reserveMsat: 0n,
    capacityMsat: limitMsat,
    inboundCapacityMsat: 0n,
    peerReserveMsat: 0n,
    ...overrides,
  };
}

/** The public channel from the LSP to the payee. */
export function lastHop(feePpm: number, baseFeeMsat = 1000n) {
  const policy = {
    enabled: true,
    baseFeeMsat,
    feePpm,
    htlcMinimumMsat: 1n,
    htlcMaximumMsat: 10n ** 10n,
    cltvDelta: 40,
  };
  const [nodeOne, nodeTwo] = [LSP, PAYEE].sort();
  return {
    shortChannelId: 7n,
    nodeOne,
    nodeTwo,
    capacityMsat: 10n ** 10n,
    oneToTwo: policy,
    twoToOne: policy,
  };
}

/** An LdkServerApi over fields that a test changes at will: wallet → LSP → payee. */
export class StubNode {
  channels = [ownChannel(100_000_000n)];
  graph = [lastHop(100)];
  /** What every node in the graph announces. */
  takesKeysend: boolean | undefined = true;
  /** In LDK's encoding; this is a scorer that knows nothing. */
  scores: Uint8Array | undefined = Buffer.from("0400020000", "hex");
  /** While set, every call rejects with it. */
  failure: Error | undefined;
  graphFailure: Error | undefined;
  /** While set, a channel list is taken at once but delivered only when this resolves. */
  delay: Promise<void> | undefined;
  channelReads = 0;
  eventListeners = new Set<() => void>();

  async #answer(value, failure = this.failure) {
    if (failure) throw failure;
    return value;
  }
  getInfo() {
    return this.#answer({ nodeId: OWN, network: "regtest", blockHeight: 100 });
  }
  async listChannels() {
    this.channelReads += 1;
    const channels = await this.#answer(this.channels);
    await this.delay;
    return channels;
  }
  getHoldings() {
    const onchain = { onchainTotalMsat: 5_000_000n, onchainSpendableMsat: 5_000_000n, anchorReserveMsat: 0n };
    return this.#answer({ ...onchain, claims: [], sweeps: [] });
  }
  listGraphChannelIds() {
    return this.#answer(
      this.graph.map((channel) => channel.shortChannelId),
      this.graphFailure,
    );
  }
  getGraphChannel(id: bigint) {
    return this.#answer(this.graph.find((channel) => channel.shortChannelId === id));
  }
  getGraphNode(id: string) {
    const own = this.graph.filter((channel) => channel.nodeOne === id || channel.nodeTwo === id);
    const shortChannelIds = own.map((channel) => channel.shortChannelId);
    return this.#answer(own.length === 0 ? undefined : { shortChannelIds, takesKeysend: this.takesKeysend });
  }
  exportScores() {
    return this.#answer(this.scores);
  }
  watchEvents(onEvent: () => void, signal: AbortSignal) {
    this.eventListeners.add(onEvent);
    return new Promise<void>((_resolve, reject) =>
      signal.addEventListener("abort", () => {
        this.eventListeners.delete(onEvent);
        reject(signal.reason);
      }),
    );
  }
  close() {}

  /** Holds channel lists back until the returned function is called. */
  stall() {
    let release = () => {};
    this.delay = new Promise((resolve) => {
      release = resolve;
    });
    onTestFinished(release);
    return () => release();
  }
}
