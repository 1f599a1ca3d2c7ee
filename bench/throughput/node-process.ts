/** An ldk-server that answers at once, for the graph and the wallet that its parent sends. */
import { once } from "node:events";
import { startFakeNode, type WalletChannel } from "../support/fake-node.js";
import type { BenchNetwork } from "../support/network.js";

process.once("disconnect", () => process.exit());
const [{ network, wallet }] = (await once(process, "message")) as [
  { network: BenchNetwork; wallet: WalletChannel },
];
process.send?.((await startFakeNode(network, () => [wallet])).access);
