import { execFile } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, afterEach, expect, test } from "vitest";
import { SendableError } from "../../../src/core/errors.js";
import { startService } from "../../support/running-service.js";
import { serveStub } from "../../support/serve-stub.js";
import { StubNode } from "../../support/stub-node.js";

const ROOT = join(import.meta.dirname, "../../..");
const SERVICE = "/sendable.v1.BalanceService";
const node = new StubNode();
const service = await startService({ connect: () => node });
afterEach(() => {
  node.failure = undefined;
});
afterAll(() => service.close());

/** Sends the body in chunks, with no content-length, unless the headers give one. */
async function post(path, body = "{}", headers = {}, { method = "POST", base = service.httpUrl } = {}) {
  const sent = request(base + path, { method, headers: { "content-type": "application/json", ...headers } });
  if (method === "POST") sent.write(body);
  const [response] = await once(sent.end(), "response");
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, body: JSON.parse(text) };
}
const estimate = (...rest) => post(`${SERVICE}/EstimateMaxSendable`, ...rest);

test("an RPC takes either spelling of a field, and writes out an amount of 0", async () => {
  const { status, headers, body } = await estimate('{"maxSpendMsat":"50000000"}', {
    "content-type": "Application/JSON; charset=utf-8",
    "connect-protocol-version": "1",
    "connect-timeout-ms": "9999999999",
    "x-request-id": "payout-7",
  });
  expect([status, headers["content-type"], headers["x-request-id"]]).toEqual([
    200,
    "application/json",
    "payout-7",
  ]);
  expect(body.estimate).toMatchObject({ amountMsat: "49500000", limitedBy: "LIMIT_MAX_SPEND" });
  expect((await estimate('\ufeff{"max_spend_msat":0}')).body.estimate.amountMsat).toBe("0");
  expect(await service.metric('sendable_calls_total{method="EstimateMaxSendable",outcome="OK"}')).toBe(2);
});

test.each(
  [
    ['{"maxSpendSat":"5"}', {}, 400, "invalid_argument", "maxSpendSat"],
    ['{"strategy":"FAST"}', {}, 400, "invalid_argument", "FAST"],
    ['{"maxSpendMsat":1.5}', {}, 400, "invalid_argument", "max_spend_msat"],
    ["[]", {}, 400, "invalid_argument", "not a valid EstimateMaxSendableRequest"],
    ["", {}, 400, "invalid_argument", "send {}"],
    ['{"destination":secret}', {}, 400, "invalid_argument", /^(?!.*secret).*not JSON/],
    [Buffer.from('{"destination":"\xff"}', "latin1"), {}, 400, "invalid_argument", "not UTF-8"],
    ["\n\x7f", { "content-type": "application/proto" }, 400, "invalid_argument", "protos"],
    [" ".repeat(3_000_000), {}, 400, "invalid_argument", "over 65536 bytes"],
    [" ".repeat(65_537), { "content-length": 65_537 }, 400, "invalid_argument", "over 65536 bytes"],
    ["{}", { "connect-timeout-ms": "5s" }, 400, "invalid_argument", "connect-timeout-ms"],
    ["{}", { "connect-protocol-version": "2" }, 400, "invalid_argument", "must be 1"],
    ["{}", { "content-encoding": "gzip" }, 501, "unimplemented", "identity"],
    // The types that a foreign page may send without asking.
    ["{}", { "content-type": "text/plain" }, 415, "invalid_argument", "application/json"],
    ["{}", { "content-type": "text/plain; application/json" }, 415, "invalid_argument", "application/json"],
    [
      "{}",
      { "content-type": "application/x-www-form-urlencoded" },
      415,
      "invalid_argument",
      "application/json",
    ],
    ["{}", { "content-type": "" }, 415, "invalid_argument", "application/json"],
  ].map((row, index) => [index, ...row]),
)("bad request %d names its fault", async (_, sent, headers, status, code, message) => {
  expect(await estimate(sent, headers)).toMatchObject({
    status,
    body: {
      code,
      message: expect.stringMatching(message),
      details: [{ debug: { reason: "INVALID_REQUEST" } }],
    },
  });
});

test("a request of exactly the limit is read", async () => {
  expect((await estimate("{}".padEnd(65_536))).status).toBe(200);
});

test("what is no unary RPC is unimplemented", async () => {
  for (const path of [
    `${SERVICE}/WatchBalance`,
    `${SERVICE}/getbalance`,
    "/sendable.v1.SandboxService/Reset",
  ]) {
    expect(await post(path)).toMatchObject({ status: 404, body: { code: "unimplemented" } });
  }
});

test("a foreign page gets no leave to call, and no answer under its own name", async () => {
  const asking = { origin: "https://example.com", "access-control-request-method": "POST" };
  const { status, headers } = await estimate("", asking, { method: "OPTIONS" });
  expect([status, headers.allow, headers["access-control-allow-origin"]]).toEqual([405, "POST", undefined]);
  expect(await estimate("{}", { host: "example.com" })).toMatchObject({
    status: 403,
    body: { code: "permission_denied" },
  });
});

test("the token guards it", async () => {
  const { httpUrl: base } = await serveStub({ env: { SENDABLE_AUTH_TOKENS: "t0ken" } });
  expect(await estimate("{}", {}, { base })).toMatchObject({
    status: 401,
    body: { code: "unauthenticated" },
  });
  expect((await estimate("{}", { authorization: "Bearer t0ken" }, { base })).status).toBe(200);
});

test("a deadline is answered while the node is still silent, and frees the call's place", async () => {
  node.stall();
  expect(await post(`${SERVICE}/GetBalance`, "{}", { "connect-timeout-ms": "20" })).toMatchObject({
    status: 504,
    body: { code: "deadline_exceeded" },
  });
  expect(await service.metric("sendable_calls_in_flight")).toBe(0);
});

test("a failure has Connect's shape at the Connect path, and mdkd's under /ui/", async () => {
  node.failure = new SendableError("NO_USABLE_CHANNEL", "why", { retryAfterMs: 60_000 });
  expect(await estimate()).toMatchObject({
    status: 400,
    headers: { "retry-after": "60" },
    body: {
      code: "failed_precondition",
      message: "why",
      details: [
        { type: "google.rpc.ErrorInfo", debug: { reason: "NO_USABLE_CHANNEL", domain: "sendable" } },
        // The protocol's own example has these bytes.
        { type: "google.rpc.RetryInfo", value: "CgIIPA", debug: { retryDelay: "60s" } },
      ],
    },
  });
  const { status, body } = await post("/ui/EstimateMaxSendable");
  expect([status, body]).toEqual([409, { code: "NO_USABLE_CHANNEL", error: "why" }]);
});

test("buf, a Connect client that we did not write, reads an answer and a failure", async () => {
  const buf = (data) =>
    promisify(execFile)(process.execPath, [
      join(ROOT, "node_modules/@bufbuild/buf/bin/buf"),
      ...["curl", "--schema", join(ROOT, "proto"), "--data", data],
      `${service.httpUrl}${SERVICE}/EstimateMaxSendable`,
    ]).catch((failure) => failure);
  const [answered, failed] = await Promise.all([buf("{}"), buf('{"destination":"nonsense"}')]);
  expect(JSON.parse(answered.stdout).estimate.amountSat).toBe("99000");
  const { code, details } = JSON.parse(failed.stderr.slice(0, failed.stderr.lastIndexOf("}") + 1));
  expect([code, atob(details[0].value)]).toEqual([
    "invalid_argument",
    expect.stringContaining("INVALID_DESTINATION"),
  ]);
});
