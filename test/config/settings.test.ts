import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { SettingsError } from "../../src/config/errors.js";
import { resolveNodeAccess } from "../../src/config/node-access.js";
import { SETTINGS } from "../../src/config/schema.js";
import { resolveSettings } from "../../src/config/settings.js";
import { loadValues } from "../../src/config/values.js";
import { createCertificates } from "../support/certificates.js";
import { scratchFiles } from "../support/scratch.js";
import { LSP, OTHER, PAYEE } from "../support/stub-node.js";

const { ca, server, client } = await createCertificates();

function load(toml, env = {}, files = {}) {
  return loadValues(scratchFiles({ "sendable.conf": toml, ...files })["sendable.conf"], env);
}
const settingsOf = (...args) => resolveSettings(load(...args));

function refusal(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(SettingsError);
    return error.message;
  }
  return expect.fail("it was accepted");
}

describe("values", () => {
  test("default to the contract's", () => {
    expect(settingsOf("")).toMatchObject({
      nodeTimeoutMs: 2000,
      lspNodeIds: [],
      feePolicy: { feeBufferBps: 100, feeBufferFloorMsat: 10_000n, maxFeeBps: 500 },
      withdrawalDestination: undefined,
      allowPrivateHosts: false,
      grpc: { address: { host: "127.0.0.1", port: 50_051 } },
      http: { address: { host: "127.0.0.1", port: 8080 } },
      tokens: [],
    });
  });

  test("in the environment override the file", () => {
    const settings = settingsOf("[max_withdrawable]\nfee_buffer_bps = 50\nmax_fee_bps = 7", {
      SENDABLE_MAX_WITHDRAWABLE_FEE_BUFFER_BPS: "0",
      SENDABLE_NODE_LSP_NODE_IDS: `${LSP.toUpperCase()}, ${OTHER}`,
      SENDABLE_HTTP_LISTEN: "",
    });
    expect(settings).toMatchObject({
      feePolicy: { feeBufferBps: 0, maxFeeBps: 7 },
      lspNodeIds: [LSP, OTHER],
      http: undefined,
    });
  });

  test("in the file are not erased by an empty variable, and yield to a secret's other form", () => {
    const file = `[auth]\ntokens_file = "tokens"\n[node]\nlsp_node_ids = ["${LSP}"]`;
    const files = { tokens: "from-file" };
    const empty = {
      SENDABLE_AUTH_TOKENS_FILE: "",
      SENDABLE_AUTH_TOKENS: "",
      SENDABLE_NODE_LSP_NODE_IDS: " ",
    };
    expect(settingsOf(file, empty, files)).toMatchObject({ tokens: ["from-file"], lspNodeIds: [LSP] });
    expect(settingsOf(file, { SENDABLE_AUTH_TOKENS: "from-env" }, files).tokens).toEqual(["from-env"]);
  });

  const toml = `[node]\r\nlsp_node_ids = ["${LSP.toUpperCase()}"] # café\r\ntimeout_ms = 750\r\n`;
  test.each([
    ["UTF-8 with a BOM", Buffer.from(`\ufeff${toml}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${toml}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${toml}`, "utf16le").swap16()],
    ["UTF-16LE without a BOM", Buffer.from(toml, "utf16le")],
  ])("read the same from %s", (_name, bytes) => {
    expect(settingsOf(bytes)).toMatchObject({ lspNodeIds: [LSP], nodeTimeoutMs: 750 });
  });

  test.each(["1.5", "10abc", "1e3", "1_000", "0x10", "", "-1", "0", "9007199254740993"])(
    "refuse the number %j",
    (text) => {
      expect(refusal(() => load("", { SENDABLE_NODE_TIMEOUT_MS: text }))).toContain(
        "node.timeout_ms: SENDABLE_NODE_TIMEOUT_MS must be a whole number from 1 to 600000",
      );
    },
  );

  test.each(["0", "no", "off", ""])("refuse the boolean %j", (text) => {
    expect(refusal(() => load("", { SENDABLE_AUTH_DISABLED: text }))).toContain("auth.disabled");
  });

  test.each([
    [
      '[node]\ntimeout_ms = "100"',
      'node.timeout_ms must be a whole number from 1 to 600000, in digits alone, not "100"',
    ],
    ["[max_withdrawable]\nfee_buffer_bps = 10001", "max_withdrawable.fee_buffer_bps must be"],
    ["[max_withdrawable]\nfee_buffer_bps = 1.5", "not 1.5"],
    ['[auth]\ndisabled = "false"', "auth.disabled must be true or false"],
    [`[node]\nlsp_node_ids = "${LSP}"`, "node.lsp_node_ids must be a list"],
    ['[node]\nlsp_node_ids = ["02ab"]', "66 hex digits"],
    ['[node]\naddress = "https://localhost:3536"', "node.address must be host:port"],
    ['[grpc]\nlisten = "127.0.0.1:65536"', "grpc.listen must be host:port"],
    ["[node]\ntimeout = 5", '"node.timeout" is not a setting; [node] takes kind, address,'],
    ["[nodes]", '"nodes" is not a section'],
    ["timeout_ms = 5", "it belongs under [node]"],
    ["node = 5", "node must be a section"],
    ["[node.address]\nx = 1", "node.address must be"],
    ['[node]\ntls_cert_file = "C:\\users\\x"', "line 2"],
    ['[max_withdrawable]\ndestination = "nonsense"', "max_withdrawable.destination"],
  ])("refuse %j by name", (text, message) => {
    expect(refusal(() => settingsOf(text))).toContain(message);
  });

  test("refuse a misspelt variable, but not the ones that Kubernetes adds", () => {
    expect(refusal(() => load("", { SENDABLE_AUTH_TOKEN: "x" }))).toContain("there are SENDABLE_AUTH_TOKENS");
    expect(refusal(() => load("", { SENDABLE_GRPC_PORT: "1" }))).toContain("SENDABLE_GRPC_LISTEN");
    const links = {
      SENDABLE_SERVICE_HOST: "a",
      SENDABLE_PORT: "tcp://a:1",
      SENDABLE_PORT_50051_TCP_ADDR: "a",
    };
    expect(load("", links).grpc.listen).toBe("127.0.0.1:50051");
  });

  test("take the destination from its own variable, then WITHDRAWAL_DESTINATION, then the file", () => {
    const destination = (env) =>
      load(`[max_withdrawable]\ndestination = "${LSP}"`, env).max_withdrawable.destination;
    expect(destination({ WITHDRAWAL_DESTINATION: "" })).toBe(LSP);
    expect(destination({ WITHDRAWAL_DESTINATION: PAYEE })).toBe(PAYEE);
    expect(destination({ WITHDRAWAL_DESTINATION: PAYEE, SENDABLE_MAX_WITHDRAWABLE_DESTINATION: OTHER })).toBe(
      OTHER,
    );
  });

  test("are all in the settings page, and the example file is valid", () => {
    const page = readFileSync(new URL("../../docs/settings.md", import.meta.url), "utf8");
    expect(SETTINGS.map(({ name }) => name).filter((name) => !page.includes(name))).toEqual([]);
    expect(load(readFileSync(new URL("../../sendable.example.toml", import.meta.url))).node.address).toBe(
      "127.0.0.1:3536",
    );
  });
});

describe("the node", () => {
  const toml = '[node]\naddress = "localhost:3536"\ntls_cert_file = "tls.crt"\n';

  test("has its key file read raw, from beside the settings", () => {
    const key = Buffer.from([0x20, 0xff, 0xfe, ...Array(27).fill(0), 0x0d, 0x0a]);
    const values = load(`${toml}api_key_file = "api_key"`, {}, { "tls.crt": server.certPem, api_key: key });
    expect(resolveNodeAccess(values).apiKeyHex).toBe(`20fffe${"00".repeat(27)}0d0a`);
  });

  test("takes a hex key in either case", () => {
    const values = load(`${toml}api_key = "${"AB".repeat(32)}"`, {}, { "tls.crt": server.certPem });
    expect(resolveNodeAccess(values).apiKeyHex).toBe("ab".repeat(32));
  });

  test("names what is missing or unreadable", () => {
    expect(refusal(() => resolveNodeAccess(load("")))).toMatch(
      /node\.address.*node\.tls_cert_file.*node\.api_key_file/,
    );
    const withKey = `${toml}api_key_file = "api_key"`;
    expect(refusal(() => resolveNodeAccess(load(withKey)))).toMatch(
      /^node\.tls_cert_file: cannot read .*no such file$/,
    );
    expect(refusal(() => resolveNodeAccess(load(withKey, {}, { "tls.crt": "x" })))).toContain(
      "no PEM certificate",
    );
  });
});

describe("access", () => {
  test.each(["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.example.com:1"])(
    "to %s needs a token or auth.disabled",
    (listen) => {
      for (const section of ["grpc", "http"]) {
        const toml = `[${section}]\nlisten = "${listen}"\n`;
        expect(refusal(() => settingsOf(toml))).toContain(`${section}.listen is ${listen}, beyond loopback`);
        expect(settingsOf(toml, { SENDABLE_AUTH_TOKENS: "a,b" }).tokens).toEqual(["a", "b"]);
        expect(settingsOf(toml, { SENDABLE_AUTH_DISABLED: "true" }).tokens).toEqual([]);
      }
    },
  );

  test("by mutual TLS protects its own listener only", () => {
    const files = { crt: server.certPem, key: server.keyPem, ca: ca.certPem, other: client.keyPem };
    const toml = '[grpc]\nlisten = "0.0.0.0:1"\ntls_cert_file = "crt"\nclient_ca_file = "ca"\n';
    const whole = `${toml}tls_key_file = "key"`;
    expect(settingsOf(whole, {}, files).grpc.tls.clientCaPem).toContain("BEGIN CERTIFICATE");
    expect(refusal(() => settingsOf(whole, { SENDABLE_HTTP_LISTEN: "0.0.0.0:2" }, files))).toContain(
      "http.listen",
    );
    expect(refusal(() => settingsOf(toml, {}, files))).toContain("grpc.tls_key_file");
    expect(refusal(() => settingsOf(`${toml}tls_key_file = "other"`, {}, files))).toContain("not the key of");
  });

  test("tokens come from a file, which may not be empty", () => {
    const toml = '[auth]\ntokens_file = "tokens"';
    expect(settingsOf(toml, {}, { tokens: "\ufeff# old\r\nfirst\r\n\r\n second \r\n" }).tokens).toEqual([
      "first",
      "second",
    ]);
    expect(refusal(() => settingsOf(toml, {}, { tokens: "\n" }))).toContain("holds no token");
  });

  test.each([
    ['[node]\napi_key = "hunter2"', {}],
    ['[node]\napi_key = "hunter2', {}],
    ["[node]\napi_key = hunter2", {}],
    ['[auth]\ntokens = "hunter2"', {}],
    ['[auth]\ntokens = ["hunter2 x"]', {}],
    ['[auth]\ntoken = "hunter2"', {}],
    ['[auth]\ntokens_file = ["hunter2"]', {}],
    ['[auth]\ntokens_file = "tokens"', {}],
    ["", { SENDABLE_NODE_API_KEY: "hunter2" }],
    ["", { SENDABLE_AUTH_TOKENS: "hunter2 x" }],
    ["", { SENDABLE_AUTH_TOKENS_FILE: "hunter2" }],
  ])("a wrong secret is not echoed: %j %j", (toml, env) => {
    expect(refusal(() => settingsOf(toml, env, { tokens: "hunter2 x" }))).not.toContain("hunter2");
  });
});

describe("pasted settings", () => {
  const clean = '[node]\ntimeout_ms = 5 # ms\n[auth]\ntokens = ["a#b", \'c"d\']\n';

  test.each([
    ["no-break spaces", clean.replaceAll(" ", "\u00a0")],
    ["other spaces", clean.replace(" = 5", "\u202f=\u30005").replace("[auth]", "\u2003[auth]")],
    ["zero-width marks", clean.replace("timeout", "\u200btime\u00adout").replace("[auth]", "\ufeff[auth]")],
    ["a fence", `\`\`\`toml\n${clean}\`\`\`\n`],
    ["an indented fence of tildes", `\n  ~~~~ TOML\u00a0\r\n${clean}  ~~~~`],
    ["curly quotes", clean.replace('"a#b"', "“a#b”").replace("'c\"d'", '‘c"d’')],
  ])("are read as meant with %s", (_, text) => {
    expect(settingsOf(text)).toMatchObject({ nodeTimeoutMs: 5, tokens: ["a#b", 'c"d'] });
  });

  test("keep what is inside a string", () => {
    const path = "/keys/Ann’s\u00a0“node”\u200d.crt";
    expect(load(`[node]\n# it's\ntls_cert_file\u00a0= "${path}"`).node.tls_cert_file).toBe(path);
  });

  test.each([
    ["```toml\n[node]\ntimeout_ms: 5\n```", /line 3.*write key = value/],
    ["Here are the settings\n```\n[node]\n```", /line 1.*no setting with #/],
    ["[node]\naddress = localhost:1", /put text in "quotes"/],
    ["[auth]\ntokens = [secret]", /^(?!.*secret).*put text in "quotes"/],
    ["[auth]\ndisabled = True", /lower case/],
    ["[node]\ntimeout_ms = 2,000", /digits alone/],
    ['[node]\ntimeout_ms = "2000"', /drop the quotes/],
    ["[node]\ntimeout_ms ＝ 5", /U\+FF1D/],
    ["[node]\n[node]", /once/],
    ["; note", /begins with #/],
    ['{"node": {}}', /JSON/],
    [`[node]\nlsp_node_ids = ["${LSP}\u200b"]`, /lsp_node_ids.*U\+200B/],
  ])("name the cause in %j", (text, cause) => {
    expect(refusal(() => settingsOf(text))).toMatch(cause);
  });

  test("never make a token of a fence", () => {
    const tokensIn = (tokens) => settingsOf('[auth]\ntokens_file = "tokens"', {}, { tokens }).tokens;
    expect(tokensIn("```text\nt0ken\u00a0\n```\n")).toEqual(["t0ken"]);
    expect(refusal(() => tokensIn("```\n```"))).toContain("holds no token");
  });
});

test("node.pathfinding_scores is a path beside the settings file, or an HTTPS URL", () => {
  const { file } = scratchFiles({ file: '[node]\npathfinding_scores = "data/scores.bin"' });
  expect(loadValues(file, {}).node.pathfinding_scores).toBe(join(dirname(file), "data/scores.bin"));
  const scoresAt = (text) => settingsOf(`[node]\npathfinding_scores = "${text}"`).pathfindingScores;
  expect([scoresAt("https://example.com/s.bin"), scoresAt("")]).toEqual([
    "https://example.com/s.bin",
    undefined,
  ]);
  for (const url of ["http://example.com/s.bin", "https://"]) {
    expect(refusal(() => scoresAt(url))).toContain("node.pathfinding_scores must be");
  }
});
