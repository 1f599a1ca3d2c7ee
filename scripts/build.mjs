// Compiles src/ into dist/. With --if-needed it first installs what is missing and skips a build
// that is current, so that `npm start`, `npm test` and `npm pack` work alone on a fresh clone.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const STAMP = "dist/.built";
const COMPILER = "node_modules/typescript/bin/tsc";

/** @type {(command: string, args: string[], shell?: boolean) => void} */
function run(command, args, shell = false) {
  // Output goes to stderr: `npm pack --json` and the like own stdout.
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

/** @type {() => boolean} */
function isInstalled() {
  const { dependencies, devDependencies, optionalDependencies } = JSON.parse(
    readFileSync("package.json", "utf8"),
  );
  return Object.entries({ ...dependencies, ...devDependencies, ...optionalDependencies }).every(
    ([name, version]) => {
      const manifest = join("node_modules", name, "package.json");
      return existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).version === version;
    },
  );
}

/** @type {() => boolean} */
function isBuilt() {
  if (!existsSync(STAMP)) return false;
  const builtAtMs = statSync(STAMP).mtimeMs;
  const sources = readdirSync("src", { recursive: true, encoding: "utf8" }).map((name) => join("src", name));
  return ["tsconfig.json", ...sources].every((path) => statSync(path).mtimeMs <= builtAtMs);
}

/**
 * `npm start` begins with `exec`, or a signal would stop the shell and leave the service running.
 * cmd.exe has no such command, so it gets one that runs its arguments.
 * @type {() => void}
 */
function provideExec() {
  if (process.platform === "win32") writeFileSync("node_modules/.bin/exec.cmd", "@%*\r\n");
}

if (process.argv.includes("--if-needed")) {
  if (!isInstalled()) {
    console.error("Installing dependencies…");
    const args = ["ci", "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"];
    run("npm", args, process.platform === "win32");
  } else if (isBuilt()) {
    process.exit(0);
  }
}
// A file that has moved would otherwise stay behind, and be packed.
rmSync("dist", { recursive: true, force: true });
run(process.execPath, [COMPILER]);
chmodSync("dist/cli/main.js", 0o755);
provideExec();
writeFileSync(STAMP, "");
