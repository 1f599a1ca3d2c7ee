import { startChild } from "../support/child.js";
import type { BenchNetwork } from "../support/network.js";
import { type Batch, type Records, type Runner, type Setup, startRunner } from "./batch.js";

/** Runs the batches in so many processes, this one among them. The records keep the batches' order. */
export async function runBatches(
  network: BenchNetwork,
  setup: Setup,
  batches: readonly Batch[],
  jobs: number,
): Promise<Records> {
  const results: Records[] = [];
  let next = 0;
  async function work(starting: Promise<Runner>): Promise<void> {
    const runner = await starting;
    while (next < batches.length) {
      const at = next++;
      if (process.stderr.isTTY) process.stderr.write(`batch ${next} of ${batches.length}\r`);
      results[at] = await runner.run(batches[at]);
    }
    runner.close();
  }
  const others = Array.from({ length: Math.min(jobs, batches.length) - 1 }, () => startRunnerProcess(setup));
  await Promise.all([...others, startRunner(network, setup)].map(work));
  return { drains: results.flatMap(({ drains }) => drains), quotes: results.flatMap(({ quotes }) => quotes) };
}

async function startRunnerProcess(setup: Setup): Promise<Runner> {
  const { child } = await startChild(new URL("./runner-process.ts", import.meta.url), setup);
  return {
    run: (batch) =>
      new Promise((resolve, reject) => {
        const fail = (): void => reject(new Error("A runner's process has ended."));
        child.once("exit", fail).once("message", (records: Records) => {
          child.off("exit", fail);
          resolve(records);
        });
        child.send(batch);
      }),
    close: () => child.disconnect(),
  };
}
