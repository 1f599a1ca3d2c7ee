// The page as an operator sees it: the service reads an ldk-server, and has no sandbox calls.
import { afterEach, beforeEach, expect, test } from "vitest";
import { formatSat } from "../../src/core/money.js";
import { type Sandbox, startSandbox } from "../../src/sandbox/index.js";
import { startLnurlServer } from "../support/lnurl-server.js";
import { startService } from "../support/running-service.js";
import { StubNode } from "../support/stub-node.js";
import { useBrowser } from "./support/wallet.js";

const TOKEN = "a-token-for-the-browser-tests";

const open = useBrowser();
let network: Sandbox | undefined;
let service: Awaited<ReturnType<typeof startService>>;

beforeEach(async () => {
  network = await startSandbox();
});
afterEach(async () => {
  await service?.close();
  await network?.close();
});

test("has no play money or buttons, and says so when the node is lost", async () => {
  service = await startService({ node: network.node });
  const { page, sees, text, callsTo } = await open(service.httpUrl);
  await sees("#max-sendable").toBe(formatSat((await service.client.getBalance()).maxWithdrawableSat));
  expect(await text("#play-money")).toBe("");
  expect(await page.getByRole("button").allInnerTexts()).toEqual(["Estimate"]);
  expect(callsTo("Describe")).toEqual([]);

  await network.close();
  network = undefined;
  await sees("#lost").toMatch(/not current.*node/is);

  // With nothing known, not even a zero or an em dash is shown.
  await page.reload();
  await sees("#lost-title").toBe("Out of touch");
  expect(await text("main")).not.toMatch(/[\d—]/);
});

test("gives the reason when the fee buffer stands in for the withdrawal destination", async () => {
  const lnurl = await startLnurlServer({ invoice: () => "" });
  await lnurl.close();
  service = await startService({
    node: network.node,
    env: { WITHDRAWAL_DESTINATION: lnurl.address },
    resolverOptions: lnurl.resolverOptions,
  });
  const { sees } = await open(service.httpUrl);
  await sees("#fallback").toMatch(/fee buffer stands in.*DESTINATION_UNREACHABLE/);
});

test("says when the node lists money that cannot be read", async () => {
  const node = new StubNode();
  const holdings = await node.getHoldings();
  service = await startService({ connect: () => node });
  const { sees, text } = await open(service.httpUrl);
  expect(await text("#incomplete")).toBe("");
  node.getHoldings = async (_signal, skip) => {
    skip({ item: "claim", detail: "a kind from a later release" });
    return holdings;
  };
  await sees("#incomplete").toContain("could not be read");
});

test.each([
  ["typed at the prompt", (url) => open(url, { httpCredentials: { username: "", password: TOKEN } })],
  ["in its address", (url) => open(url.replace("//", `//anyone:${TOKEN}@`))],
])("works with the token %s", async (_how, openWithToken) => {
  service = await startService({ node: network.node, env: { SENDABLE_AUTH_TOKENS: TOKEN } });
  expect((await fetch(service.httpUrl)).status).toBe(401);
  const { sees, field } = await openWithToken(service.httpUrl);
  await sees("#contact").toBe("Live");
  await service.graphReady();
  await field.fill(network.lspNodeId);
  await field.press("Enter");
  await sees("#routes").toContain(network.lspNodeId.slice(0, 8));
});
