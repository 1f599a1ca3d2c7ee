import { SendableCallError, SendableClient, type Strategy } from "../../src/client/index.js";
import { startFakeNode, type WalletChannel } from "../support/fake-node.js";
import type { BenchNetwork } from "../support/network.js";
import { startService } from "../support/service-process.js";

const REPORT_PEAK = new URL("./report-peak.mjs", import.meta.url);

/** The built service, in front of a stand-in node. */
export interface Served {
  readonly loadSeconds: number;
  /** One whole EstimateMaxSendable call, with the node holding these channels. */
  time(wallet: readonly WalletChannel[], destination: string, strategy: Strategy): Promise<Timed>;
  /** Gives the most memory that the service ever held, in MiB. */
  stop(): Promise<number>;
}

/** A search that the service gave up on has no amount, and takes for ever. */
export interface Timed {
  readonly millis: number;
  readonly amountMsat?: bigint;
}

export async function serve(network: BenchNetwork): Promise<Served> {
  console.error(`Serving ${network.name}…`);
  let held: readonly WalletChannel[] = [];
  const node = await startFakeNode(network, () => held);
  const started = performance.now();
  const service = await startService(node.access, { NODE_OPTIONS: `--import=${REPORT_PEAK}` });
  const client = new SendableClient({ address: service.grpcAddress, timeoutMs: 60_000 });
  return {
    loadSeconds: (performance.now() - started) / 1000,
    async time(wallet, destination, strategy): Promise<Timed> {
      held = wallet;
      const asked = performance.now();
      try {
        const { estimate } = await client.estimateMaxSendable({ destination, strategy });
        return { millis: performance.now() - asked, amountMsat: estimate.amountMsat };
      } catch (error) {
        if (!(error instanceof SendableCallError && error.reason === "DEADLINE_EXCEEDED")) throw error;
        return { millis: Number.POSITIVE_INFINITY };
      }
    },
    async stop(): Promise<number> {
      client.close();
      await service.stop();
      await node.close();
      const peak = /peak KiB (\d+)/.exec(service.alarmingLines.join("\n"));
      if (!peak) throw new Error("The service did not tell its peak memory.");
      return Number(peak[1]) / 1024;
    },
  };
}
