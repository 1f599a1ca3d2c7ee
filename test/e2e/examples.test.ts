import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { startService } from "../support/running-service.js";

const TOKEN = "example-token";

let service: Awaited<ReturnType<typeof startService>>;
beforeAll(async () => {
  service = await startService({ env: { SENDABLE_AUTH_TOKENS: TOKEN }, clientOptions: { token: TOKEN } });
});
beforeEach(() => service.client.sandbox.reset());
afterAll(() => service.close());

function runExample(name, { token = TOKEN, args = [] } = {}) {
  const script = fileURLToPath(new URL(`../../examples/${name}.mjs`, import.meta.url));
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const env = { ...process.env, SENDABLE_TOKEN: token };
    execFile(process.execPath, [script, service.grpcAddress, ...args], { env }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

test("the example drains the wallet, and what it reports adds up", async () => {
  const before = await service.client.getBalance();
  const { code, stdout, stderr } = await runExample("drain");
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

test("after a failure its second answer arrives", async () => {
  await service.client.sandbox.emptyChannel();
  const { code, stdout } = await runExample("drain");

  expect(code).toBe(0);
  expect(stdout.match(/^(Failed|Paid)/gm).slice(0, 2)).toEqual(["Failed", "Paid"]);
  expect((await service.client.getBalance()).balanceSat).toBeLessThan(10n);
});

test("with the LSP offline it says that the money is unavailable, not that there is none", async () => {
  await service.client.sandbox.setLspOnline({ online: false });
  const { unavailableSat } = await service.client.getBalance();
  const { code, stdout, stderr } = await runExample("drain");

  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(unavailableSat).toBeGreaterThan(0n);
  expect(stderr).toContain(`${unavailableSat} sat are unavailable`);
});

test("a fault that will not pass is named, and not retried", async () => {
  const { code, stderr } = await runExample("drain", { token: "another-token" });

  expect(code).toBe(1);
  expect(stderr).toMatch(/^UNAUTHENTICATED: [^\n]+\n$/);
});

test("the pooled payout charges the customer what left the node, and gives back the rest", async () => {
  const { code, stdout, stderr } = await runExample("pooled-payout");

  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const reservedMsat = Number(/^Reserved (\d+)/m.exec(stdout)[1]);
  // The thrifty node takes 1 sat + 0.02%, and the LSP 1 sat + 0.01%.
  expect(stdout).toContain(
    `Paid 10000000 msat for 5000 msat, and gave back ${reservedMsat - 10_005_000} msat.`,
  );
  expect(stdout).toContain(`Left: ${25_000_000 - 10_005_000} msat, and 0 msat reserved.`);
  expect((await service.client.getBalance()).balanceSat).toBe(100_000n - 10_005n);
});

test("the pooled payout gives everything back when no way is open, and tries no quote twice", async () => {
  await service.client.sandbox.emptyChannel();
  await service.client.sandbox.emptyChannel({ from: "greedy", to: "shop" });
  const { code, stdout, stderr } = await runExample("pooled-payout");

  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Not sent/)]);
  const reserved = stdout.match(/(?<=^Reserved )\d+/gm);
  expect(stdout.match(/(?<=failed, and gave back )\d+/g)).toEqual([...new Set(reserved)]);
  expect(stdout).toContain("Left: 25000000 msat, and 0 msat reserved.");
});

test("the pooled payout sends nothing that the customer's share does not cover with its fee", async () => {
  const { code, stdout, stderr } = await runExample("pooled-payout", { args: ["25000"] });

  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Not sent \(MAX_SPEND\)/)]);
  expect(stdout).toContain("Left: 25000000 msat, and 0 msat reserved.");
  expect((await service.client.getBalance()).balanceSat).toBe(100_000n);
});
