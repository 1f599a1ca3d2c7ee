// Preloaded into the service: says on exit how much memory it ever held.
import { existsSync, readFileSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const STATUS = "/proc/self/status";

if (isMainThread) {
  process.once("exit", () => {
    // On Linux, maxRSS also counts what the parent held when it forked.
    const highWater = existsSync(STATUS) && /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))?.[1];
    writeSync(2, `peak KiB ${highWater || process.resourceUsage().maxRSS}\n`);
  });
}
