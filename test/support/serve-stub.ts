import { onTestFinished } from "vitest";
import { startService } from "./running-service.js";
import { StubNode } from "./stub-node.js";

/** The service on a stub node, closed when the test ends. */
export async function serveStub(options = {}, node = new StubNode()) {
  const service = await startService({ ...options, connect: () => node });
  onTestFinished(() => service.close());
  return { ...service, node };
}
