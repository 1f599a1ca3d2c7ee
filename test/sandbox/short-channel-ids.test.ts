import { expect, it, onTestFinished, vi } from "vitest";
import { createSandboxNetwork, LSP, WALLET } from "../../src/sandbox/topology.js";
import { TestLdkNetwork } from "../support/ldk/test-network.js";

/** A node's random numbers, and so its channels' aliases, follow from its name and its starting time. */
function startNodesAt(seconds: number, nanos: bigint) {
  const date = vi.spyOn(Date, "now").mockReturnValue(seconds * 1000);
  const timer = vi.spyOn(process.hrtime, "bigint").mockReturnValue(nanos);
  onTestFinished(() => {
    date.mockRestore();
    timer.mockRestore();
  });
}

const positionOf = (shortChannelId: bigint) => (shortChannelId >> 16n) & 0xff_ffffn;

it("starts although an alias names a place at the front of the block that funds the channels", async () => {
  startNodesAt(1_800_000_000, 5322n);
  const net = await createSandboxNetwork(true);
  onTestFinished(() => net.close());

  const aliases = net.world
    .node(LSP)
    .manager.list_channels()
    .map((details) => details.get_outbound_scid_alias().some);
  const firstOutputs = [0n, 1n, 2n].map((position) => (1n << 40n) | (position << 16n));
  expect(aliases.filter((alias) => firstOutputs.includes(alias))).toHaveLength(1);
  expect(net.pay(WALLET, net.createInvoice("alice"), { amountMsat: 1000n }).status).toBe("paid");
});

it("confirms channels, in any block, past the 2,500 positions that LDK draws aliases from", async () => {
  const net = await TestLdkNetwork.create({ nodes: ["c"], channels: [{ from: "a", to: "b" }] });
  onTestFinished(() => net.close());
  net.openChannel({ from: "b", to: "c" });
  net.mine(7);

  const positions = net.graphChannels().map(({ shortChannelId }) => positionOf(shortChannelId));
  expect(positions).toEqual([2500n, 2500n]);
});
