import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { createNodeCertificate } from "../support/certificates.js";
import { scratchFiles } from "../support/scratch.js";
import { serveStub } from "../support/serve-stub.js";
import { OTHER, ownChannel, PAYEE } from "../support/stub-node.js";

const ROOT = join(import.meta.dirname, "../..");
const ANY_PORT = { SENDABLE_GRPC_LISTEN: "127.0.0.1:0", SENDABLE_HTTP_LISTEN: "127.0.0.1:0" };

function launch(script, args, env = {}) {
  const child = spawn(process.execPath, [join(ROOT, script), ...args], { env });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  return { child, output, ended: once(child, "close").then(([code]) => ({ code, ...output })) };
}
const start = (args, env) => launch("dist/cli/main.js", args, env);
const sendable = (args, env) => start(args, env).ended;
const appears = (read, pattern) =>
  vi.waitFor(() => pattern.exec(read()) ?? expect.fail(read()), { timeout: 50_000 });

/** Settings for a node that is down: nothing listens on a port that we have just given back. */
async function absentNode() {
  const { grpcAddress, close } = await serveStub();
  await close();
  return {
    SENDABLE_NODE_ADDRESS: grpcAddress,
    SENDABLE_NODE_TLS_CERT_FILE: scratchFiles({ crt: (await createNodeCertificate()).certPem }).crt,
    SENDABLE_NODE_API_KEY: "ab".repeat(32),
  };
}

test.each([
  [[], "no command was given"],
  [["pay"], '"pay" is not a command'],
  [["serve"], "no node is configured: set node.address"],
  [["serve", "--config", "absent.toml"], "there is no such file"],
  [["serve", "--sandbx"], "--sandbx"],
  [["estimate", "--max-spend-msat", "1e3"], "--max-spend-msat must be a whole number"],
  [["estimate", "--strategy", "fast"], "--strategy must be reliable or tight"],
])("sendable %j exits 2 with one line", async (args, message) => {
  const { code, stdout, stderr } = await sendable(args);
  expect([code, stdout, stderr.trim().split("\n")]).toEqual([2, "", [expect.stringContaining(message)]]);
});

test("the sandbox refuses to stand in for a configured node", async () => {
  expect(await sendable(["serve", "--sandbox"], await absentNode())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("node.address"),
  });
});

test("balance prints a bridge that adds up", async () => {
  const { grpcAddress, node } = await serveStub({ env: { SENDABLE_AUTH_TOKENS: "t0ken" } });
  node.channels = [
    ownChannel(100_000_500n),
    ownChannel(20_000_700n, { channelId: "22".repeat(32), peerNodeId: OTHER, isUsable: false }),
  ];
  const { stdout } = await sendable(["balance", "--address", grpcAddress], { SENDABLE_TOKEN: "t0ken" });
  const rows = [...stdout.matchAll(/^([-= ]) \S.*? +([\d,]+) sat$/gm)].map(([, sign, sat]) => [
    sign,
    Number(sat.replaceAll(",", "")),
  ]);
  let running = rows[0][1];
  for (const [sign, sat] of rows.slice(1)) {
    if (sign === "-") running -= sat;
    else expect(sat).toBe(running);
  }
  expect([rows[0][1], running]).toEqual([125_001, 99_000]);
  expect(await sendable(["balance", "--address", grpcAddress])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("UNAUTHENTICATED"),
  });
});

test("estimate prints for a person or as JSON, and finds the service through its settings", async () => {
  const { grpcAddress, graphReady } = await serveStub();
  await graphReady();
  const env = { SENDABLE_GRPC_LISTEN: grpcAddress };
  expect((await sendable(["estimate", PAYEE, "--strategy", "tight"], env)).stdout).toMatch(
    /Send +99,989\.002 sat \(99989002 msat\)/,
  );
  const { stdout } = await sendable(["estimate", "--json", "--max-spend-msat", "50000000"], env);
  expect(JSON.parse(stdout).estimate).toMatchObject({ amountMsat: "49500000", limitedBy: "LIMIT_MAX_SPEND" });
});

test.each(["grpc", "http"])("a %s port in use is one line", async (section) => {
  const { grpcAddress } = await serveStub();
  const env = {
    ...ANY_PORT,
    ...(await absentNode()),
    [`SENDABLE_${section.toUpperCase()}_LISTEN`]: grpcAddress,
    SENDABLE_LOG_LEVEL: "error",
  };
  expect(await sendable(["serve"], env)).toMatchObject({
    code: 1,
    stderr: `sendable: cannot listen on ${grpcAddress}: the port is in use; change ${section}.listen\n`,
  });
});

test("serve starts while the node is down, stays alive, and logs no key", async () => {
  const { child, output, ended } = start(["serve"], {
    ...ANY_PORT,
    ...(await absentNode()),
    SENDABLE_LOG_LEVEL: "debug",
  });
  const [, grpc, http] = await appears(() => output.stderr, /"grpc":"(.+?)","http":"(.+?)"/);
  expect(await sendable(["balance", "--address", grpc])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("NODE_UNAVAILABLE"),
  });
  expect(await sendable(["health"], { SENDABLE_HTTP_LISTEN: http })).toMatchObject({ code: 0 });
  child.kill("SIGTERM");
  const { code, stderr } = await ended;
  expect(code).toBe(0);
  expect(stderr).not.toContain("abab");
  expect(
    stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).msg),
  ).toContain("the node cannot be read");
});

test("a connection that never speaks does not keep the service from exiting", async () => {
  const { certPem, keyPem } = await createNodeCertificate();
  const { crt, key } = scratchFiles({ crt: certPem, key: keyPem });
  const tls = { SENDABLE_GRPC_TLS_CERT_FILE: crt, SENDABLE_GRPC_TLS_KEY_FILE: key };
  const { child, output, ended } = start(["serve"], { ...ANY_PORT, ...(await absentNode()), ...tls });
  const [, ...ports] = await appears(() => output.stderr, /"grpc":".+?:(\d+)","http":".+?:(\d+)"/);
  await Promise.all(
    ports.map((port) =>
      once(
        connect(port, "127.0.0.1").on("error", () => {}),
        "connect",
      ),
    ),
  );
  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
});

test("the sandbox prints its answer and the grpcurl line, and exits 0 on SIGTERM", async () => {
  const { child, output, ended } = start(["serve", "--sandbox"], ANY_PORT);
  const [, address] = await appears(
    () => output.stdout,
    /grpcurl -plaintext (\S+) sendable\.v1\.BalanceService\/GetBalance/,
  );
  const { maxWithdrawableSat } = JSON.parse(
    (await sendable(["balance", "--json", "--address", address])).stdout,
  );
  expect(output.stdout).toMatch(/^SANDBOX: play money/);
  expect(output.stdout).toMatch(
    new RegExp(`Max sendable +${Number(maxWithdrawableSat).toLocaleString("en-US")} sat`),
  );

  // buf is a client that we did not write, and it has only reflection to go on.
  const url = `http://${address}/sendable.v1.BalanceService/GetBalance`;
  const reflected = await launch(
    "node_modules/@bufbuild/buf/bin/buf",
    ["curl", "--protocol", "grpc", "--http2-prior-knowledge", url],
    process.env,
  ).ended;
  expect(JSON.parse(reflected.stdout)).toMatchObject({ maxWithdrawableSat, sandbox: true });

  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
});
