import { expect, onTestFinished, test } from "vitest";
import { SendableClient } from "../../src/client/index.js";
import { serveStub } from "../support/serve-stub.js";

const ANSWERED = 'sendable_calls_total{method="GetBalance",outcome="OK"}';

test("calls are spread over every replica that the address names", async () => {
  const replicas = await Promise.all([serveStub(), serveStub()]);
  const client = new SendableClient({ address: `ipv4:${replicas.map((r) => r.grpcAddress).join()}` });
  onTestFinished(() => client.close());

  // The first calls may all go to whichever replica connected first.
  const fewestAnswered = async () => {
    await client.getBalance();
    return Math.min(...(await Promise.all(replicas.map((replica) => replica.metric(ANSWERED)))));
  };
  await expect.poll(fewestAnswered, { timeout: 15_000 }).toBeGreaterThan(1);
});
