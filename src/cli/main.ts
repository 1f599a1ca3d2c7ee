#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { SettingsError } from "../config/errors.js";
import { messageOf } from "../core/errors.js";
import { quote } from "../core/text.js";
import { USAGE } from "./usage.js";

/** Loaded on demand, so that asking a question does not load the server. */
const COMMANDS = new Map<string, () => Promise<{ run(args: string[]): Promise<void> }>>([
  ["serve", () => import("./serve.js")],
  ["check", () => import("./check.js")],
  ["balance", () => import("./balance.js")],
  ["estimate", () => import("./estimate.js")],
  ["quote", () => import("./quote.js")],
  ["health", () => import("./health.js")],
]);

async function main(args: string[]): Promise<void> {
  const [name, ...rest] = args;
  if (name === "help" || args.includes("--help") || args.includes("-h")) {
    process.stdout.write(USAGE);
  } else if (name === "--version") {
    console.log(JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version);
  } else {
    const load = COMMANDS.get(name);
    if (load === undefined) {
      const fault = name === undefined ? "no command was given" : `${quote(name)} is not a command`;
      throw new SettingsError(`${fault}; use ${[...COMMANDS.keys()].join(", ")}, or see sendable --help`);
    }
    await (await load()).run(rest);
  }
}

// A reader of our output that went away, such as `head` or a log shipper, is no reason to crash.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

try {
  await main(process.argv.slice(2));
} catch (error) {
  for (const line of messageOf(error).split("\n")) console.error(`sendable: ${line}`);
  process.exitCode = error instanceof SettingsError ? 2 : 1;
}
