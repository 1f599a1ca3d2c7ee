export interface Target {
  readonly what: string;
  /** Where it is missed, with the figures. Empty if it is met. */
  readonly misses: readonly string[];
}

/** A miss sets the exit code. */
export function printTargets(targets: readonly Target[]): void {
  console.log("\n## Targets\n");
  for (const { what, misses } of targets) {
    console.log(misses.length === 0 ? `- met: ${what}` : `- MISSED: ${what}. ${misses.join("; ")}`);
    if (misses.length > 0) process.exitCode = 1;
  }
}
