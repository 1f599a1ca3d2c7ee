import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { LdkServerAccess } from "../../src/config/node-access.js";
import type { RunningLdkServer } from "../../src/sandbox/ldk-server/server.js";
import { startChild } from "../support/child.js";
import type { NodeSetup } from "./node-process.js";

export const FAULTS = ["kill", "stall", "restart", "pause", "stall and kill"] as const;
export type Fault = (typeof FAULTS)[number];

/** A node in a process of its own, which comes back with the same port, certificate and key. */
export class FaultyNode {
  #setup: NodeSetup;
  #process: ChildProcess | undefined;

  constructor(setup: Omit<NodeSetup, "server">) {
    this.#setup = { ...setup, server: {} };
  }

  async start(): Promise<LdkServerAccess> {
    const { child, reply } = await startChild<Pick<RunningLdkServer, "access" | "options">>(
      new URL("./node-process.ts", import.meta.url),
      this.#setup,
    );
    this.#process = child;
    this.#setup = { ...this.#setup, server: reply.options };
    return reply.access;
  }

  /** Resolves once the node is back. A stall outlasts the service's timeout of 2 s; a pause does not. */
  async suffer(fault: Fault): Promise<void> {
    if (fault === "kill" || fault === "restart") {
      await this.stop(fault === "kill" ? "SIGKILL" : "SIGTERM");
      if (fault === "kill") await sleep(3000);
    } else {
      this.#process?.kill("SIGSTOP");
      await sleep(fault === "pause" ? 1000 : 5000);
      if (fault !== "stall and kill") return void this.#process?.kill("SIGCONT");
      await this.stop();
    }
    await this.start();
  }

  async stop(signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
    const child = this.#process;
    if (child?.kill(signal)) await once(child, "exit");
  }
}
