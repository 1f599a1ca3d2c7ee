import type { Finding } from "../app/check/finding.js";
import { checkNode } from "../app/check/node.js";
import { checkSettings } from "../app/check/settings.js";
import { configuredNode } from "../app/nodes.js";
import { resolveSettings } from "../config/settings.js";
import { parseArguments, settingsFile, valuesFor } from "./arguments.js";

/** Tries the settings and the node as `serve` would use them, and opens no listener. */
export async function run(args: string[]): Promise<void> {
  const { config } = parseArguments({ args, options: { config: { type: "string" } } }).values;
  const values = valuesFor(config);
  const settings = resolveSettings(values);
  const openNode = configuredNode(values);
  for (const finding of checkSettings(settings, values, settingsFile(config))) report(finding);
  const { destination } = values.max_withdrawable;
  for await (const finding of checkNode({ settings, openNode, destination })) report(finding);
}

function report({ verdict, subject, text }: Finding): void {
  console.log(`${verdict.padEnd(9)}${subject.padEnd(13)}${text}`);
  if (verdict === "failed") process.exitCode = 1;
}
