// Real LDK nodes for a test. Call these inside the test: what they start is closed when it ends.
//
//   const net = await startNetwork([walletChannel(100_000_000n), { from: "lsp", to: "payee" }]);
//   const { client } = await serveWallet(net);
//
// src/sandbox/network.ts has what a network can do.
import { onTestFinished } from "vitest";
import { serveNode } from "../../src/sandbox/ldk-server/serve-node.js";
import type { ChannelSpec, LdkNetwork, NetworkSpec } from "../../src/sandbox/network.js";
import { TestLdkNetwork } from "./ldk/test-network.js";

/** A private channel on which "wallet" can send exactly `limitMsat` to "lsp". */
export function walletChannel(limitMsat: bigint, changes: Partial<ChannelSpec> = {}): ChannelSpec {
  return { from: "wallet", to: "lsp", private: true, spendableMsat: limitMsat, ...changes };
}

export async function startNetwork(channels: ChannelSpec[], rest: Omit<NetworkSpec, "channels"> = {}) {
  const network = await TestLdkNetwork.create({ ...rest, channels });
  onTestFinished(() => network.close());
  return network;
}

/** Serves a node in ldk-server's protocol. The result's `access` is what a client needs. */
export async function startNodeServer(network: LdkNetwork, name = "wallet") {
  const server = await serveNode(network, name);
  onTestFinished(() => server.close());
  return server;
}

/** The whole service on the node "wallet", with the graph loaded. `options` go to `startService`. */
export async function serveWallet(network: LdkNetwork, options = {}) {
  // Loaded late, so that a test of the nodes alone does not wait for the service's modules.
  const { startService } = await import("./running-service.js");
  const nodeServer = await startNodeServer(network);
  const service = await startService({ node: nodeServer.access, ...options });
  onTestFinished(() => service.close());
  await service.graphReady();
  return { ...service, nodeServer };
}
