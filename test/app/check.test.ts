import { chmodSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { checkChannels } from "../../src/app/check/channels.js";
import { checkNode } from "../../src/app/check/node.js";
import { checkSettings } from "../../src/app/check/settings.js";
import { overLdkServer } from "../../src/app/nodes.js";
import { resolveSettings } from "../../src/config/settings.js";
import { loadValues } from "../../src/config/values.js";
import { SendableError } from "../../src/core/errors.js";
import { createCertificates, issue } from "../support/certificates.js";
import { neverAnswer, startLnurlServer } from "../support/lnurl-server.js";
import { scratchFiles } from "../support/scratch.js";
import { LSP, OTHER, OWN, ownChannel, PAYEE, StubNode } from "../support/stub-node.js";

const lines = (findings) => findings.map(({ verdict, subject, text }) => `${verdict} ${subject}: ${text}`);
const faults = (findings) => lines(findings.filter(({ verdict }) => verdict !== "ok"));
const matching = (patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe("settings", async () => {
  const { server, ca } = await createCertificates();
  const TOKEN = "0123456789abcdef";
  const TLS = 'tls_cert_file = "crt"\ntls_key_file = "key"\n';
  const OPEN = '[grpc]\nlisten = "0.0.0.0:1"\n';

  function faultsOf(toml, { modes = {}, env = {}, identity = server } = {}) {
    const files = scratchFiles({
      toml,
      crt: identity.certPem,
      key: identity.keyPem,
      ca: ca.certPem,
      secret: TOKEN,
    });
    for (const [name, path] of Object.entries(files)) chmodSync(path, modes[name] ?? 0o600);
    const values = loadValues(files.toml, env);
    return faults(checkSettings(resolveSettings(values), values, files.toml));
  }

  test.each([
    [`${OPEN}${TLS}[auth]\ntokens_file = "secret"`, []],
    [`${OPEN}${TLS}client_ca_file = "ca"\n[auth]\ndisabled = true`, []],
    ['[auth]\ntokens = ["short"]\ndisabled = true', []],
    [`${OPEN}[auth]\ndisabled = true`, [/^warning.*grpc.listen.*auth.disabled/]],
    [`${OPEN}[auth]\ntokens_file = "secret"`, [/^warning.*in clear; set grpc.tls_cert_file/]],
    [`${OPEN}${TLS}[auth]\ntokens = ["${TOKEN.slice(1)}"]`, [/^warning.*can be guessed/]],
    ['[http]\nlisten = "127.0.0.1:50051"', [/^failed.*http.listen are the same/]],
    ["[destinations]\nallow_private_hosts = true", [/^warning.*allow_private_hosts/]],
    ["[max_withdrawable]\nfee_buffer_bps = 0\nfee_buffer_floor_sats = 0", [/^warning.*no fee/]],
  ])("%j", (toml, expected) => {
    expect(faultsOf(toml)).toEqual(matching(expected));
  });

  test.skipIf(process.platform === "win32")(
    "a secret is for its owner and group, and a certificate for anyone to read",
    () => {
      const toml = `[node]\napi_key_file = "secret"\nmacaroon_file = "secret"\n[http]\n${TLS}[auth]\ntokens_file = "secret"`;
      expect(faultsOf(toml, { modes: { secret: 0o440, toml: 0o644, crt: 0o644 } })).toEqual([]);
      expect(faultsOf(toml, { modes: { secret: 0o644, key: 0o604, crt: 0o666 } })).toEqual(
        matching([
          /node.api_key_file: others can read/,
          /node.macaroon_file: others can read/,
          /http.tls_cert_file: others can change/,
          /http.tls_key_file: others can read/,
          /auth.tokens_file: others can read/,
        ]),
      );
      const modes = { toml: 0o644 };
      expect(faultsOf(`[auth]\ntokens = ["${TOKEN}"]`, { modes })).toEqual(
        matching([/auth.tokens: others can read.*toml/]),
      );
      expect(faultsOf("", { modes, env: { SENDABLE_AUTH_TOKENS: TOKEN } })).toEqual([]);
    },
  );

  test.each([
    [-0.5, [/^failed.*grpc.tls_cert_file/]],
    [13, [/^warning.*grpc.tls_cert_file/]],
    [15, []],
  ])("a certificate with %d days left", async (days, expected) => {
    const identity = await issue("Sendable", { notAfterDate: new Date(Date.now() + days * 86_400_000) });
    expect(faultsOf(`[grpc]\n${TLS}`, { identity })).toEqual(matching(expected));
  });
});

const [usable, offline] = [true, false].map((isUsable) => ownChannel(5000n, { isUsable }));
test.each([
  [[usable], [], [/^ok.*1 of 1 counted, with 5 sat/]],
  [[usable, { ...offline, peerNodeId: OTHER }], [LSP], [/^ok.*1 of 2/]],
  [
    [usable, offline],
    [LSP, OTHER],
    [/^ok/, `^warning.*${LSP} is offline`, `^warning.*lsp_node_ids.*${OTHER}`],
  ],
  [[usable], [OTHER], [`^failed.*node.lsp_node_ids; the node's are with ${LSP}`]],
  [[offline], [LSP], [`^failed.*${LSP} is offline.*node.lsp_node_ids`]],
  [[], [], [/^failed.*has none/]],
])("channels, case %#", (channels, lspNodeIds, expected) => {
  expect(lines(checkChannels(channels, lspNodeIds))).toEqual(matching(expected));
});

describe("the node", () => {
  async function check({ destination = "", env = {}, stub = {}, client = {}, resolverOptions } = {}) {
    const node = Object.assign(new StubNode(), stub);
    const settings = resolveSettings(loadValues(undefined, { WITHDRAWAL_DESTINATION: destination, ...env }));
    const openNode = (context) => Object.assign(overLdkServer(() => node)(context), client);
    const findings = [];
    for await (const finding of checkNode({ settings, openNode, destination, resolverOptions }))
      findings.push(finding);
    return findings;
  }

  test("gets a line for each check, and the maximum", async () => {
    expect(lines(await check())).toEqual(
      matching([
        `^ok node: ${OWN} on regtest`,
        /^ok channels/,
        /^ok graph: 1 public channel$/,
        /^ok destination: none/,
        /^ok maximum: 99,000 sat/,
      ]),
    );
    expect(lines(await check({ destination: PAYEE })).slice(-2)).toEqual(
      matching([`^ok destination: it pays ${PAYEE}`, /^ok maximum: 99,9\d\d sat/]),
    );
  });

  const DOWN = new SendableError("NODE_UNAVAILABLE", "It is down.");
  test.each([
    [{ stub: { failure: DOWN } }, [/^failed node: NODE_UNAVAILABLE.*node.address/]],
    [{ stub: { channels: [] }, destination: PAYEE }, [/^failed channels/]],
    [{ stub: { graph: [] } }, [/^warning graph: the node has no gossip/]],
    [{ destination: OWN }, [/^failed destination: max_withdrawable.destination: DESTINATION_IS_SELF/]],
    [{ destination: OTHER }, [/^failed destination: max_withdrawable.destination: .*route/i]],
    [
      { stub: { graphFailure: DOWN }, destination: PAYEE },
      [/^warning graph/, /^warning node: .*held up.*It is down/, /^warning destination.*GRAPH_NOT_READY/],
    ],
  ])("names fault %#", async (options, expected) => {
    expect(faults(await check(options))).toEqual(matching(expected));
  });

  test("waits for a silent LNURL server as long as destinations.timeout_ms says", async () => {
    const server = await startLnurlServer({ invoice: () => "", intercept: neverAnswer });
    onTestFinished(() => server.close());
    const { address: destination, resolverOptions } = server;
    const env = { SENDABLE_DESTINATIONS_TIMEOUT_MS: "250" };
    expect(faults(await check({ destination, resolverOptions, env }))).toEqual(
      matching([/^failed destination: .*DESTINATION_UNREACHABLE.*within (250 ms|0.25 s)/]),
    );
  });

  test("warns of scores that cannot be read, even if the node says so after its graph has loaded", async () => {
    let reads = 0;
    const stub = {
      async exportScores() {
        // The first read is the background's. The check's own follows the graph.
        if (++reads > 1) throw new SendableError("NODE_UNAVAILABLE", "The export failed.");
        return Buffer.from("0400020000", "hex");
      },
    };
    expect(faults(await check({ stub }))).toEqual(matching([/^warning node: .*The export failed/]));
  });

  test("wants scores of a mainnet ldk-server alone, and ones that load", async () => {
    const stub = { getInfo: async () => ({ nodeId: OWN, network: "bitcoin", blockHeight: 900_000 }) };
    expect(faults(await check({ stub }))).toEqual(
      matching([/^warning scores: node.pathfinding_scores is unset/]),
    );
    const env = { SENDABLE_NODE_PATHFINDING_SCORES: scratchFiles({ scores: "not scores" }).scores };
    expect(faults(await check({ stub, env }))).toEqual(
      matching([/^warning scores: .*cannot be loaded.*node.pathfinding_scores/]),
    );
    // A map of no channels, in a record of its own.
    const empty = scratchFiles({ scores: Buffer.from("0400020000", "hex") }).scores;
    expect(lines(await check({ stub, env: { SENDABLE_NODE_PATHFINDING_SCORES: empty } }))).toContain(
      "ok scores: node.pathfinding_scores tells of 0 public channels",
    );
    const noChannels = { ...stub, channels: [] };
    expect(lines(await check({ stub: noChannels, client: { payer: "lnd" } })).join()).not.toContain("scores");
  });
});
