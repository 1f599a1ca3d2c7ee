import { type ChildProcess, fork, type Serializable } from "node:child_process";

/** Runs a module in its own process, sends it `setup`, and waits for its first message. */
export function startChild<T>(module: URL, setup: Serializable): Promise<{ child: ChildProcess; reply: T }> {
  const child = fork(module, { serialization: "advanced" });
  child.send(setup);
  return new Promise((resolve, reject) => {
    child.once("message", (reply) => resolve({ child, reply: reply as T }));
    child.once("exit", () => reject(new Error(`${module.pathname} did not start.`)));
  });
}
