import { execFile } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { startSandbox } from "../../src/sandbox/index.js";
import { scratchFiles } from "../support/scratch.js";

const sandbox = await startSandbox();
afterAll(() => sandbox.close());

async function check(key, more = "") {
  const { address, tlsCertPem } = sandbox.node;
  const files = scratchFiles({
    crt: tlsCertPem,
    key: Buffer.from(key, "hex"),
    // A port that is taken: the check must not want it.
    toml: `[node]\naddress = "${address}"\ntls_cert_file = "crt"\napi_key_file = "key"\ntimeout_ms = 30000\n${more}\n[grpc]\nlisten = "${address}"`,
  });
  chmodSync(files.key, 0o644);
  const main = join(import.meta.dirname, "../../dist/cli/main.js");
  const run = promisify(execFile)(process.execPath, [main, "check", "--config", files.toml], { env: {} });
  return { code: 0, ...(await run.catch(({ code, stdout, stderr }) => ({ code, stdout, stderr }))) };
}

test("check exits 0 with warnings, 1 for a failed check and 2 for settings that it cannot read", async () => {
  const { apiKeyHex } = sandbox.node;
  const [good, wrongKey, misspelt] = await Promise.all([
    check(apiKeyHex),
    check("ab".repeat(32)),
    check(apiKeyHex, "timeout = 5"),
  ]);
  expect(good).toMatchObject({
    code: 0,
    stderr: "",
    stdout: expect.stringMatching(/others can read[\s\S]*^ok +maximum +99,000 sat/m),
  });
  expect(good.stdout).not.toContain(apiKeyHex);
  expect(wrongKey).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^failed +node .*node.api_key_file/m),
  });
  expect(misspelt).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("node.timeout") });
});
