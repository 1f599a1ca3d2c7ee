import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFiles } from "../support/scratch.js";

const ROOT = join(import.meta.dirname, "../..");

test.skipIf(process.platform === "win32")(
  "under npm start, SIGHUP reads the settings again and SIGTERM stops the service",
  async () => {
    const settings = (token, more = "") => `[auth]\ntokens = ["${token}"]\n${more}`;
    const { file } = scratchFiles({ file: settings("first-secret") });
    // Without its scripts: prestart might build again beneath the other tests.
    const npm = spawn("npm", ["start", "--ignore-scripts", "--", "--config", file], {
      cwd: ROOT,
      env: { ...process.env, SENDABLE_GRPC_LISTEN: "127.0.0.1:0", SENDABLE_HTTP_LISTEN: "127.0.0.1:0" },
      stdio: ["ignore", "ignore", "pipe"],
      detached: true,
    });
    let isGone = false;
    const closed = once(npm, "close").finally(() => (isGone = true));
    onTestFinished(() => void (isGone || process.kill(-npm.pid, "SIGKILL")));
    let log = "";
    npm.stderr.on("data", (chunk) => (log += chunk));
    const logged = (pattern) => vi.waitFor(() => pattern.exec(log) ?? expect.fail(log), 50_000);
    const [, http, pid] = await logged(/"http":"(.+?)".*"pid":(\d+)/);
    const statusWith = async (token) =>
      (await fetch(`http://${http}/getbalance`, { headers: { authorization: `Bearer ${token}` } })).status;

    writeFileSync(file, settings("second-secret", "[limits]\nmax_calls = 5"));
    process.kill(Number(pid), "SIGHUP");
    await logged(/"settings":\["limits.max_calls"\].*\n.*"msg":"reloaded"/);
    writeFileSync(file, '[auth]\ntokens = ["third-secret');
    process.kill(Number(pid), "SIGHUP");
    await logged(/not valid TOML.*kept the old settings[\s\S]*"msg":"reloaded"/);
    expect([await statusWith("first-secret"), await statusWith("second-secret")]).toEqual([401, 200]);

    const reset = await fetch(`http://${http}/sendable.v1.SandboxService/Reset`, {
      method: "POST",
      headers: { authorization: "Bearer second-secret", "content-type": "application/json" },
      body: "{}",
    });
    expect([reset.status, await reset.json()]).toEqual([200, {}]);

    npm.kill("SIGTERM");
    expect(await closed).toEqual([0, null]);
    expect(log).toContain("shutting down");
    expect(log).not.toContain("secret");
  },
);
