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

test("the pooled payout reserves, gives back, and charges the customer what left the node", async () => {
  await service.client.sandbox.emptyChannel();
  const { code, stdout, stderr } = await runExample("pooled-payout");

  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const lines = stdout.trim().split("\n");
  expect(lines.slice(1, -1).map((line) => line.split(" ", 3).join(" ").replace(/\d+/, "N"))).toEqual([
    "Reserved N msat,",
    "The payment failed,",
    "Reserved N msat,",
    "Paid N msat",
  ]);
  // Over the greedy node: 3 sat + 1.5%, and then the LSP's 1 sat + 0.01%.
  expect(lines.at(-2)).toContain("Paid 10000000 msat for 155015 msat");
  expect(lines.at(-1)).toBe(`Left: ${25_000_000 - 10_155_015} msat, and 0 msat reserved.`);
  expect((await service.client.getBalance()).balanceSat).toBe((100_000_000n - 10_155_015n) / 1000n);
});

test("the pooled payout sends nothing that the customer's share does not cover with its fee", async () => {
  const { code, stdout, stderr } = await runExample("pooled-payout", { args: ["25000"] });

  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Not sent \(MAX_SPEND\)/)]);
  expect(stdout).toContain("Left: 25000000 msat, and 0 msat reserved.");
  expect((await service.client.getBalance()).balanceSat).toBe(100_000n);
});
