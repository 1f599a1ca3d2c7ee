import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { HttpsClient } from "../../../src/destination/lnurl/https-client.js";
import { DEFAULT_LNURL_LIMITS } from "../../../src/destination/lnurl/limits.js";
import { type LnurlServer, startLnurlServer } from "../../support/lnurl-server.js";
import { failure } from "../outcomes.js";

let server: LnurlServer;
beforeEach(async () => {
  server = await startLnurlServer({ invoice: () => "" });
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await server.close();
});

const clientWith = (options = {}) =>
  new HttpsClient({
    ...server.resolverOptions,
    mayConnectTo: () => true,
    limits: DEFAULT_LNURL_LIMITS,
    ...options,
  });
const named = () => new URL(`https://localhost:${server.port}/start?key=hush`);
const get = (options = {}) => clientWith(options).get(named(), new AbortController().signal);
function redirectTo(location: string) {
  server.behaviour.intercept = (url, response) =>
    url.pathname === "/start" && response.writeHead(302, { location }).end();
}

describe("addresses", () => {
  it("connects to the address that it judged, after one look-up", async () => {
    const lookup = vi.fn(async () => ["127.0.0.1"]);
    const mayConnectTo = vi.fn(() => true);
    const peers = [];
    server.behaviour.intercept = (_url, { socket }) => peers.push([socket.localAddress, socket.servername]);
    expect((await get({ lookup, mayConnectTo })).status).toBe(200);
    expect(lookup.mock.calls).toEqual([["localhost"]]);
    expect(mayConnectTo.mock.calls).toEqual([["127.0.0.1"]]);
    expect(peers).toEqual([["127.0.0.1", "localhost"]]);
  });

  it("refuses a name if any of its addresses is refused", async () => {
    const mayConnectTo = vi.fn(() => false).mockReturnValueOnce(true);
    const result = get({ mayConnectTo, lookup: async () => ["127.0.0.1", "127.0.0.1"] });
    await expect(result).rejects.toEqual(failure("DESTINATION_HOST_REFUSED"));
    expect(server.requests).toEqual([]);
  });

  it.each(["localhost", "127.0.0.1"])("judges a redirect to %s afresh", async (host) => {
    redirectTo(`https://${host}:${server.port}/next`);
    const mayConnectTo = vi.fn(() => false).mockReturnValueOnce(true);
    await expect(get({ mayConnectTo })).rejects.toEqual(failure("DESTINATION_HOST_REFUSED", host));
    expect(server.requests).toHaveLength(1);
  });

  it("reports a name that does not resolve", async () => {
    const lookup = () => Promise.reject(Object.assign(new Error("no"), { code: "ENOTFOUND" }));
    await expect(get({ lookup })).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "does not resolve"));
    await expect(get({ lookup: async () => [] })).rejects.toEqual(
      failure("DESTINATION_UNREACHABLE", "no address"),
    );
  });

  it("gives up on a stuck name look-up, and lets only so many pile up", async () => {
    const limits = { ...DEFAULT_LNURL_LIMITS, maxConcurrentLookups: 1 };
    const client = clientWith({ lookup: () => new Promise(() => {}), limits });
    const first = new AbortController();
    const stuck = client.get(named(), first.signal);
    first.abort("late");
    await expect(stuck).rejects.toBe("late");
    await expect(client.get(named(), new AbortController().signal)).rejects.toEqual(failure("OVERLOADED"));
  });
});

describe("redirects", () => {
  it("follows a relative one", async () => {
    redirectTo("/next");
    expect((await get()).body).toContain("payRequest");
    expect(server.requests).toEqual(["/start?key=hush", "/next"]);
  });

  it("stops after three", async () => {
    redirectTo("/start");
    await expect(get()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "more than 3 times"));
    expect(server.requests).toHaveLength(4);
  });

  it("refuses one to plain http, or to nothing", async () => {
    redirectTo(`http://127.0.0.1:${server.port}/`);
    await expect(get()).rejects.toEqual(failure("DESTINATION_HOST_REFUSED", "does not use https"));
    redirectTo("https://");
    await expect(get()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "malformed redirect"));
  });
});

it("verifies the certificate, whatever the environment says", async () => {
  vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
  await expect(get({ trustedCaPem: undefined })).rejects.toEqual(
    failure("DESTINATION_UNREACHABLE", "certificate"),
  );
  expect(server.requests).toEqual([]);
});

it("refuses a trusted certificate that is for another host", async () => {
  await server.close();
  server = await startLnurlServer({ invoice: () => "" }, ["127.0.0.1"]);
  await expect(get()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "ALTNAME"));
});

it("reads a body of the greatest size, and none larger", async () => {
  const { maxReplyBytes } = DEFAULT_LNURL_LIMITS;
  server.behaviour.intercept = (_url, response) => response.end("x".repeat(maxReplyBytes));
  expect((await get()).body).toHaveLength(maxReplyBytes);
  server.behaviour.intercept = (_url, response) => response.end("x".repeat(maxReplyBytes + 1));
  await expect(get()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "sent more than"));
});

it.each([
  ["hangs up", (response) => response.destroy()],
  ["hangs up midway", (response) => response.write("{", () => response.destroy())],
  ["does not speak HTTP", (response) => response.socket.end("hush\r\n\r\n")],
  [
    "switches protocols",
    (response) => response.writeHead(101, { connection: "upgrade", upgrade: "x" }).end(),
  ],
])("names only the host of a server that %s", async (_how, misbehave) => {
  server.behaviour.intercept = (_url, response) => misbehave(response);
  const error = await get().catch((caught) => caught);
  expect(error).toEqual(failure("DESTINATION_UNREACHABLE", `localhost:${server.port}`));
  expect(error.message).not.toMatch(/hush|start|127\.0/);
  expect(error.cause).toBeUndefined();
});
