/** Runs batches in a process of its own. Started by ./jobs.ts. */
import { once } from "node:events";
import { loadMainnet } from "../support/mainnet.js";
import type { BenchNetwork } from "../support/network.js";
import { type Batch, startRunner } from "./batch.js";

process.once("disconnect", () => process.exit());
const [setup] = await once(process, "message");
const runner = await startRunner(loadMainnet() as BenchNetwork, setup);
process.on("message", async (batch: Batch) => process.send?.(await runner.run(batch)));
process.send?.("ready");
