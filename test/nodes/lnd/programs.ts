import { type ChildProcess, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { request } from "node:https";
import { createServer } from "node:net";
import { join } from "node:path";

/** The folder with `lnd`, `lncli` and `btcd`. */
export const BIN_DIR = process.env.LND_BIN_DIR ?? "";
export const WHY_SKIPPED = BIN_DIR ? "" : " (skipped: set LND_BIN_DIR, as docs/nodes.md shows)";

const running = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Runs a program with `folder` as its home, and its output in a file there. */
export function launch(name: string, args: string[], folder: string) {
  const logFile = join(folder, `${name}.out`);
  const log = openSync(logFile, "a");
  const child = spawn(join(BIN_DIR, name), args, { stdio: ["ignore", log, log], env: { HOME: folder } });
  closeSync(log);
  running.add(child);
  const ended = once(child, "exit").finally(() => running.delete(child));
  return {
    /** Rejects, with the end of its log, when the program ends. */
    died: () =>
      ended.then(() => {
        throw new Error(`${name} has ended:\n${readFileSync(logFile, "utf8").slice(-2000)}`);
      }),
    async stop(signal: NodeJS.Signals) {
      child.kill(signal);
      const timer = setTimeout(() => child.kill("SIGKILL"), 20_000);
      await ended.finally(() => clearTimeout(timer));
    },
  };
}

const handedOut = new Set<number>();

/** From under the range that the system hands to outgoing connections, so that it stays free. */
export async function freePort(): Promise<number> {
  const port = randomInt(20_000, 32_000);
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  const server = createServer().listen(port, "127.0.0.1");
  try {
    await once(server, "listening");
  } catch {
    return freePort();
  }
  await once(server.close(), "close");
  return port;
}

/** Gives the reply's last line of JSON, which of a stream is its outcome. `onText` gets all that has come so far. */
export function askJson(options: object, body?: object, onText?: (text: string) => void) {
  const text =
    body && JSON.stringify(body, (_key, value) => (typeof value === "bigint" ? `${value}` : value));
  return new Promise((resolve, reject) => {
    const call = request({ host: "127.0.0.1", ...options }, (reply) => {
      let received = "";
      const end = () => {
        try {
          const json = JSON.parse(received.trim().split("\n").at(-1));
          if (reply.statusCode === 200 && !json.error) resolve(json.result ?? json);
          else reject(new Error(received));
        } catch (cause) {
          reject(new Error(received, { cause }));
        }
      };
      reply.on("error", reject).on("end", end);
      reply.on("data", (chunk) => {
        received += chunk;
        onText?.(received);
      });
    });
    call.on("error", reject).end(text);
  });
}
