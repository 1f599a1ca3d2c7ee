import { Readable } from "node:stream";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { ldkPayer } from "../../../src/core/payer/ldk/payer.js";
import { mayPass } from "../../../src/destination/errors.js";
import { LnurlClient } from "../../../src/destination/lnurl/client.js";
import { DEFAULT_LNURL_LIMITS } from "../../../src/destination/lnurl/limits.js";
import { parseDestination } from "../../../src/destination/parse.js";
import { DestinationResolver } from "../../../src/destination/resolver.js";
import {
  CALLBACK_PATH,
  type LnurlServer,
  neverAnswer,
  startLnurlServer,
} from "../../support/lnurl-server.js";
import { buildInvoice, buildLnurl, hexWords, hintWords, keyOf, OWN, PAYEE } from "../builders.js";
import { failure } from "../outcomes.js";

const FIRST_PATH = "/.well-known/lnurlp/alice";
const hint = [{ nodeId: keyOf(3), shortChannelId: 7n, baseFeeMsat: 1000n, feePpm: 100, cltvDelta: 40 }];
/** Long expired, which must not matter. */
const invoiceFor = (amountMsat: bigint, options = {}) =>
  buildInvoice({
    prefix: `lnbc${amountMsat * 10n}p`,
    createdAt: 1,
    fields: { r: hintWords(hint) },
    ...options,
  });

let server: LnurlServer;
let resolver: DestinationResolver;
const useResolver = (options = {}) => {
  resolver = new DestinationResolver({
    ...server.resolverOptions,
    timeoutMs: 50_000,
    ...options,
  });
};
const resolve = (text = server.address, signal = undefined) =>
  resolver.resolveFor(parseDestination(text), {
    network: "bitcoin",
    ownNodeId: OWN,
    payer: ldkPayer,
    aboutMsat: 100_000_000n,
    signal,
  });
function answer(path: string, status: number, body: string) {
  server.behaviour.intercept = (url, response) =>
    url.pathname === path && response.writeHead(status).end(body);
}

beforeEach(async () => {
  server = await startLnurlServer({ invoice: invoiceFor });
  useResolver();
});
afterEach(async () => {
  resolver.close();
  await server.close();
});

it("learns the payee and hints from one sample, whose amount and expiry bind nothing", async () => {
  const spellings = [
    server.address,
    `lnurlp://127.0.0.1:${server.port}${FIRST_PATH}`,
    buildLnurl(server.origin + FIRST_PATH),
  ];
  const results = [...(await Promise.all(spellings.map((text) => resolve(text)))), await resolve()];
  const destination = {
    payee: { kind: "known", nodeId: PAYEE, routeHints: [hint], acceptsParts: true, finalCltvDelta: 18 },
    minimumMsat: 1000n,
    maximumMsat: 100_000_000_000n,
    prefersWholeSats: true,
  };
  expect(results).toEqual(
    new Array(4).fill({ destination, payTo: { kind: "LNURL_PAY", text: server.origin + FIRST_PATH } }),
  );
  expect(server.requests).toEqual([FIRST_PATH, "/callback?amount=1000"]);
});

describe("the pay request", () => {
  const withBounds = (least: string, most: string) =>
    answer(
      FIRST_PATH,
      200,
      `{"tag":"payRequest","callback":"${server.origin}/callback","metadata":"[]","minSendable":${least},"maxSendable":${most}}`,
    );

  it.each([
    ["100500", "200999", 101_000n, 200_000n],
    ["100500", "100999", 100_500n, 100_999n],
    ["1000.0", '"750000000"', 1000n, 750_000_000n],
    ["0", "1e3", 1000n, 1000n],
    ["1.5", '"9.5"', 2n, 9n],
    ["1", "18446744073709551615", 1000n, 9_007_199_254_740_000n],
  ])("may give the bounds %s and %s", async (least, most, minimumMsat, maximumMsat) => {
    withBounds(least, most);
    expect((await resolve()).destination).toMatchObject({ minimumMsat, maximumMsat });
    expect(server.requests[1]).toBe(`/callback?amount=${minimumMsat}`);
  });

  it.each([
    ["-1", "1000"],
    ["-0.5", "1000"],
    ["1", "1e999"],
    ["1", '"Infinity"'],
    ["2000", "1000"],
    ["0", "0"],
    ["null", "1000"],
    ['""', "1000"],
  ])("may not give the bounds %s and %s", async (least, most) => {
    withBounds(least, most);
    await expect(resolve()).rejects.toEqual(failure("DESTINATION_REJECTED", /bounds|above its maximum/));
    expect(server.requests).toHaveLength(1);
  });

  it.each([
    [{ tag: "withdrawRequest" }, "UNSUPPORTED_DESTINATION", "LNURL-withdraw"],
    [{ tag: undefined }, "DESTINATION_REJECTED", "pay request"],
    [{ callback: "nowhere" }, "DESTINATION_REJECTED", "callback"],
    [{ metadata: "{" }, "DESTINATION_REJECTED", "metadata"],
  ])("is refused with %j", async (payRequest, reason, message) => {
    server.behaviour.payRequest = payRequest;
    await expect(resolve()).rejects.toEqual(failure(reason, message));
  });

  it("gives its bounds alone, and no sample is asked for, where payer data is mandatory", async () => {
    server.behaviour.payRequest = { payerData: { name: { mandatory: false }, email: { mandatory: true } } };
    expect(await resolve()).toEqual({
      destination: { minimumMsat: 1000n, maximumMsat: 100_000_000_000n, prefersWholeSats: true },
      payTo: { kind: "LNURL_PAY", text: server.origin + FIRST_PATH },
      fallbackReason: expect.stringContaining("payerData"),
    });
    expect(server.requests).toEqual([FIRST_PATH]);
  });

  it.each([{ name: { mandatory: false } }, { name: null }, "name"])(
    "is sampled with the payerData %j",
    async (payerData) => {
      server.behaviour.payRequest = { payerData };
      expect((await resolve()).destination.payee.nodeId).toBe(PAYEE);
    },
  );

  it.each(["<h1>Not found</h1>", "", '{"message":"Cannot GET /hush"}'])(
    "under HTTP 404 with %j suggests an offer, and may pass",
    async (body) => {
      answer(FIRST_PATH, 404, body);
      for (const _time of ["asked", "remembered"]) {
        const error = await resolve().catch((caught) => caught);
        expect(error).toEqual(failure("DESTINATION_REJECTED", /BIP 353.*offer/));
        expect(error.message).not.toContain("hush");
        expect(mayPass(error)).toBe(true);
      }
      expect(server.requests).toHaveLength(1);
    },
  );

  it("will not pass where the 404 holds an LNURL refusal", async () => {
    answer(FIRST_PATH, 404, '{"status":"ERROR","reason":"No such user"}');
    expect(await resolve().catch(mayPass)).toBe(false);
  });

  it("keeps the query that its callback already has", async () => {
    server.behaviour.payRequest = { callback: `${server.origin}/callback?sig=a%20b~&flag#part` };
    await resolve();
    expect(server.requests[1]).toBe("/callback?sig=a%20b~&flag&amount=1000");
  });

  it("bounds the amount of a bitcoin: URI", async () => {
    const uriFor = (btc: string) => `bitcoin:?amount=${btc}&lightning=${server.address}`;
    expect((await resolve(uriFor("1"))).destination.minimumMsat).toBe(100_000_000_000n);
    await expect(resolve(uriFor("1.00000001"))).rejects.toEqual(
      failure("DESTINATION_REJECTED", "takes 1 sat to"),
    );
  });
});

describe("a user with capitals", () => {
  const TYPED_PATH = "/.well-known/lnurlp/Alice";
  const resolveTyped = () => resolve(`$Alice@127.0.0.1:${server.port}`);

  it("is asked for in lower case", async () => {
    expect((await resolveTyped()).payTo.text).toBe(server.origin + FIRST_PATH);
    expect(server.requests).not.toContain(TYPED_PATH);
  });

  it.each([
    [404, "<h1>Not found</h1>"],
    [200, '{"status":"ERROR","reason":"No such user"}'],
    [200, '{"status":"ERROR","reason":"Unable to find valid user wallet."}'],
    [400, '{"message":"User does not exist"}'],
  ])("is asked for as typed after HTTP %i with %s, for that spelling alone", async (status, body) => {
    answer(FIRST_PATH, status, body);
    expect((await resolveTyped()).payTo.text).toBe(server.origin + TYPED_PATH);
    expect(server.requests).toEqual([FIRST_PATH, TYPED_PATH, "/callback?amount=1000"]);
    await expect(resolve()).rejects.toEqual(failure("DESTINATION_REJECTED"));
  });

  it.each([
    [200, '{"status":"ERROR","reason":"This account is suspended"}'],
    [503, '{"message":"Upstream not found"}'],
    [200, "<html></html>"],
  ])("is not asked for as typed after HTTP %i with %s", async (status, body) => {
    answer(FIRST_PATH, status, body);
    await expect(resolveTyped()).rejects.toEqual(failure(expect.stringMatching(/^DESTINATION_/)));
    expect(server.requests).toEqual([FIRST_PATH]);
  });
});

describe("the sample invoice", () => {
  it("is asked for in whole sats, so a server that rounds agrees", async () => {
    server.behaviour.payRequest = { minSendable: 1 };
    server.behaviour.invoice = (amountMsat) => invoiceFor((amountMsat / 1000n) * 1000n);
    expect((await resolve()).destination.minimumMsat).toBe(1000n);
  });

  it.each([
    [invoiceFor(2000n), "DESTINATION_REJECTED", "asked for 1 sat and gave an invoice for 2 sat"],
    [buildInvoice(), "DESTINATION_REJECTED", "any amount"],
    ["lnbc1damaged", "DESTINATION_REJECTED", "checksum"],
    [null, "DESTINATION_REJECTED", "no invoice"],
    [invoiceFor(1000n, { prefix: "lntb10n" }), "WRONG_NETWORK", "testnet"],
    [invoiceFor(1000n, { signer: 2 }), "DESTINATION_IS_SELF", "itself"],
  ])("is checked (%#)", async (invoice, reason, message) => {
    server.behaviour.invoice = () => invoice;
    await expect(resolve()).rejects.toEqual(failure(reason, message));
  });

  it("is refused with the cause where the node could not pay it", async () => {
    server.behaviour.invoice = (amountMsat) => invoiceFor(amountMsat, { fields: { d: hexWords("ff") } });
    await expect(resolve()).rejects.toEqual(
      failure("UNSUPPORTED_DESTINATION", /server's invoice.*not UTF-8/),
    );
  });

  it.each([
    [200, '{"status":"ERROR","reason":"Too little"}'],
    [400, '{"message":"Too little"}'],
    [500, "Internal Server Error"],
  ])("is asked for again, and sets the minimum, after HTTP %i with %s", async (status, body) => {
    server.behaviour.intercept = (url, response) =>
      url.searchParams.get("amount") === "1000" && response.writeHead(status).end(body);
    expect((await resolve()).destination).toMatchObject({
      payee: { nodeId: PAYEE },
      minimumMsat: 10_000_000n,
    });
    expect(server.requests).toEqual([FIRST_PATH, "/callback?amount=1000", "/callback?amount=10000000"]);
  });

  it("outlives its pay request, whose new bounds hold", async () => {
    let nowMs = 0;
    useResolver({ now: () => new Date(nowMs) });
    await resolve();
    nowMs = DEFAULT_LNURL_LIMITS.sampleLifeMs - 1;
    server.behaviour.payRequest = { maxSendable: 5000 };
    expect((await resolve()).destination.maximumMsat).toBe(5000n);
    expect(server.requests).toEqual([FIRST_PATH, "/callback?amount=1000", FIRST_PATH]);
  });

  it("counts under any HTTP status, after a byte order mark", async () => {
    answer(CALLBACK_PATH, 500, `\ufeff${JSON.stringify({ pr: invoiceFor(1000n).toUpperCase() })}`);
    expect((await resolve()).destination.payee.nodeId).toBe(PAYEE);
  });
});

describe.each([FIRST_PATH, CALLBACK_PATH])("at %s", (path) => {
  it.each([200, 302, 404, 503])(
    "an ERROR under HTTP %i is a refusal, with its reason as text",
    async (status) => {
      answer(
        path,
        status,
        JSON.stringify({ status: "ERROR", reason: `No\r\nsuch\u001b user${"!".repeat(999)}` }),
      );
      await expect(resolve()).rejects.toEqual(
        failure("DESTINATION_REJECTED", /"No {2}such {2}user!{1,200}…"/),
      );
    },
  );

  it.each([
    [200, "<html></html>", "DESTINATION_UNREACHABLE"],
    [200, "null", "DESTINATION_UNREACHABLE"],
    [502, '{"message":"Bad gateway"}', "DESTINATION_UNREACHABLE"],
    [429, '{"message":"Slow down"}', "DESTINATION_UNREACHABLE"],
    [404, '{"message":"Not found"}', "DESTINATION_REJECTED"],
  ])("HTTP %i with %s is %s", async (status, body, reason) => {
    answer(path, status, body);
    await expect(resolve()).rejects.toEqual(failure(reason));
  });

  it.each([
    [400, { message: "Over\nquota" }, "DESTINATION_REJECTED"],
    [400, { message: ["Over\nquota"], error: "Bad Request" }, "DESTINATION_REJECTED"],
    [403, { detail: "Over\nquota" }, "DESTINATION_REJECTED"],
    [200, { error: { message: "Over\nquota" } }, "DESTINATION_REJECTED"],
    [400, { status: "ERROR", message: "Over\nquota" }, "DESTINATION_REJECTED"],
    [503, { error: "Over\nquota" }, "DESTINATION_UNREACHABLE"],
  ])("the reason in HTTP %i with %j is passed on, as text", async (status, body, reason) => {
    answer(path, status, JSON.stringify(body));
    await expect(resolve()).rejects.toEqual(failure(reason, '"Over quota"'));
  });

  it("an endless body is cut off", async () => {
    const endless = new Readable({ read: () => endless.push(" ".repeat(16_384)) });
    server.behaviour.intercept = (url, response) =>
      url.pathname === path && endless.pipe(response.writeHead(200));
    await expect(resolve()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "sent more than"));
  });

  it.each([
    ["never answers", neverAnswer],
    ["never finishes", (response) => response.write("{")],
  ])("a server that %s is given up", async (_how, stall) => {
    useResolver({ timeoutMs: 150 });
    server.behaviour.intercept = (url, response) => url.pathname === path && stall(response);
    await expect(resolve()).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "within 150 ms"));
  });
});

describe("hosts", () => {
  it.each(["127.0.0.1", "localhost"])("refuses %s unless private hosts are allowed", async (host) => {
    useResolver({ allowPrivateHosts: false });
    await expect(resolve(`alice@${host}:${server.port}`)).rejects.toEqual(
      failure("DESTINATION_HOST_REFUSED", "destinations.allow_private_hosts"),
    );
    expect(server.requests).toEqual([]);
  });

  it.each([
    ["the retry as typed", [FIRST_PATH]],
    ["the callback", [FIRST_PATH, "/Alice"]],
    ["a second sample", [FIRST_PATH, "/Alice", "/callback?amount=1000"]],
  ])("judges the address afresh for %s", async (_request, before) => {
    server.behaviour.intercept = ({ pathname }, response) =>
      pathname !== "/Alice" && response.writeHead(pathname === FIRST_PATH ? 404 : 400).end("{}");
    const mayConnectTo = () => server.requests.length < before.length;
    const client = new LnurlClient(
      { ...server.resolverOptions, mayConnectTo, limits: DEFAULT_LNURL_LIMITS },
      Date.now,
    );
    const link = { url: server.origin + FIRST_PATH, urlAsTyped: `${server.origin}/Alice` };
    await expect(client.terms(link, { aboutMsat: 100_000_000n })).rejects.toEqual(
      failure("DESTINATION_HOST_REFUSED"),
    );
    expect(server.requests).toEqual(before);
  });

  it("refuses a callback in plain http", async () => {
    server.behaviour.payRequest = { callback: `http://127.0.0.1:${server.port}/callback` };
    await expect(resolve()).rejects.toEqual(failure("DESTINATION_HOST_REFUSED", "https"));
  });

  it("reports a dead server, ahead of a URI's expired invoice", async () => {
    await server.close();
    await expect(
      resolve(`bitcoin:?lightning=${invoiceFor(1000n)}&lightning=${server.address}`),
    ).rejects.toEqual(failure("DESTINATION_UNREACHABLE", "ECONNREFUSED"));
  });
});

it("lets a caller leave at once, while the look-up goes on for the next", async () => {
  const caller = new AbortController();
  const left = resolve(server.address, caller.signal);
  server.behaviour.intercept = () => {
    caller.abort("impatient");
    return left.catch(() => {});
  };
  await expect(left).rejects.toBe("impatient");
  await vi.waitFor(() => expect(server.requests).toHaveLength(2), { timeout: 50_000 });
  expect((await resolve()).destination.payee.nodeId).toBe(PAYEE);
  expect(server.requests).toHaveLength(2);
});

it.each([
  [29_999, "answered"],
  [30_000, "within 30000 ms"],
])("waits 30 s by default: an invoice that takes %i ms", async (takesMs, outcome) => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  useResolver({ timeoutMs: undefined });
  server.behaviour.intercept = (url) => url.pathname === CALLBACK_PATH && vi.advanceTimersByTime(takesMs);
  expect(
    await resolve().then(
      () => "answered",
      ({ message }) => message,
    ),
  ).toContain(outcome);
});

it("ends look-ups when closed, and starts no more", async () => {
  server.behaviour.intercept = () => {
    resolver.close();
    return neverAnswer();
  };
  await expect(resolve()).rejects.toEqual(failure("SHUTTING_DOWN"));
  await expect(resolve(`bob@127.0.0.1:${server.port}`)).rejects.toEqual(failure("SHUTTING_DOWN"));
  expect(server.requests).toHaveLength(1);
});
