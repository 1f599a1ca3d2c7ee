import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { startService } from "../support/running-service.js";

const EXAMPLE = fileURLToPath(new URL("../../examples/drain.mjs", import.meta.url));
const TOKEN = "example-token";

let service: Awaited<ReturnType<typeof startService>>;
beforeAll(async () => {
  service = await startService({ env: { SENDABLE_AUTH_TOKENS: TOKEN }, clientOptions: { token: TOKEN } });
});
beforeEach(() => service.client.sandbox.reset());
afterAll(() => service.close());

function runExample(token = TOKEN) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const env = { ...process.env, SENDABLE_TOKEN: token };
    execFile(process.execPath, [EXAMPLE, service.grpcAddress], { env }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

test("the example drains the wallet, and what it reports adds up", async () => {
  const before = await service.client.getBalance();
  const { code, stdout, stderr } = await runExample();
  const after = await service.client.getBalance();

  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(before.balanceSat).toBeGreaterThan(50_000n);
  expect(after.balanceSat).toBeLessThan(10n);
  const spentMsat = [...stdout.matchAll(/^Paid (\d+) msat for (\d+) msat/gm)].reduce(
    (total, [, amount, fee]) => total + BigInt(amount) + BigInt(fee),
    0n,
  );
  expect((before.balanceSat * 1000n - spentMsat) / 1000n).toBe(after.balanceSat);
  expect(stdout).toContain(`Left: ${after.balanceSat} sat`);
});

test("with the LSP offline it says that the money is unavailable, not that there is none", async () => {
  await service.client.sandbox.setLspOnline({ online: false });
  const { unavailableSat } = await service.client.getBalance();
  const { code, stdout, stderr } = await runExample();

  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(unavailableSat).toBeGreaterThan(0n);
  expect(stderr).toContain(`${unavailableSat} sat are unavailable`);
});

test("a fault that will not pass is named, and not retried", async () => {
  const { code, stderr } = await runExample("another-token");

  expect(code).toBe(1);
  expect(stderr).toMatch(/^UNAUTHENTICATED: [^\n]+\n$/);
});
