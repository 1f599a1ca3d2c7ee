import { describe, expect, it } from "vitest";
import { ldkPayer } from "../../src/core/payer/ldk/payer.js";
import { parseDestination } from "../../src/destination/parse.js";
import { DestinationResolver } from "../../src/destination/resolver.js";
import {
  bigEndian,
  buildInvoice,
  buildOffer,
  CREATED_AT,
  keyOf,
  numberWords,
  OWN,
  PAYEE,
  pathHex,
} from "./builders.js";
import { failure } from "./outcomes.js";

function resolve(text: string, { atSeconds = CREATED_AT, ...context } = {}) {
  const resolver = new DestinationResolver({
    allowPrivateHosts: false,
    now: () => new Date(atSeconds * 1000),
  });
  return resolver.resolveFor(parseDestination(text), {
    network: "bitcoin",
    ownNodeId: OWN,
    payer: ldkPayer,
    takesKeysend: async () => true,
    aboutMsat: 100_000_000n,
    ...context,
  });
}

const NETWORKS = ["bitcoin", "testnet", "testnet4", "signet", "regtest"];
const boundsOf = async (text: string) => {
  const { minimumMsat, maximumMsat } = (await resolve(text)).destination;
  return [minimumMsat, maximumMsat];
};

describe("networks", () => {
  /** Genesis block hashes as explorers show them; an offer holds them in reverse. */
  const offerOn = (hash: string) => buildOffer({ 2: Buffer.from(hash, "hex").reverse().toString("hex") });

  describe.each([
    ["lnbc", ["bitcoin"], buildInvoice({ prefix: "lnbc" })],
    ["lnbcrt", ["regtest"], buildInvoice({ prefix: "lnbcrt" })],
    ["lnbcrt1m", ["regtest"], buildInvoice({ prefix: "lnbcrt1m" })],
    ["lntb", ["testnet", "testnet4"], buildInvoice({ prefix: "lntb" })],
    ["lntbs", ["signet"], buildInvoice({ prefix: "lntbs" })],
    ["lnsb", ["simnet"], buildInvoice({ prefix: "lnsb" })],
    ["an offer with no chain", ["bitcoin"], buildOffer()],
    [
      "a testnet4 offer",
      ["testnet4"],
      offerOn("00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043"),
    ],
    [
      "a signet offer",
      ["signet"],
      offerOn("00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6"),
    ],
    [
      "a regtest offer",
      ["regtest"],
      offerOn("0f9188f13cb7b2c71f2a335e3a4fc328bf5beb436012afca590b1a11466e2206"),
    ],
    ["another chain's offer", ["an unknown chain"], offerOn("11".repeat(32))],
  ])("%s", (_name, own, text) => {
    it.each(NETWORKS)("against %s", async (network) => {
      const result = resolve(text, { network });
      if (own.includes(network)) await expect(result).resolves.toHaveProperty("destination.payee");
      else
        await expect(result).rejects.toEqual(
          failure("WRONG_NETWORK", new RegExp(`for ${own[0]}.* on ${network}`)),
        );
    });
  });
});

it.each([
  ["invoice", buildInvoice({ fields: { x: numberWords(60) } })],
  ["offer", buildOffer({ 14: bigEndian(CREATED_AT + 60, 4) })],
])("an %s is good at its expiry, and not one second later", async (_kind, text) => {
  const expiresAt = new Date((CREATED_AT + 60) * 1000);
  expect(await resolve(text, { atSeconds: CREATED_AT + 60 })).toMatchObject({ expiresAt });
  await expect(resolve(text, { atSeconds: CREATED_AT + 61 })).rejects.toEqual(
    failure("DESTINATION_EXPIRED", expiresAt.toISOString()),
  );
});

describe("our own node", () => {
  it.each([
    buildInvoice({ signer: 2 }),
    OWN.toUpperCase(),
    buildOffer({ 22: OWN }),
    buildOffer({ 22: keyOf(7), 16: pathHex(OWN, 1) }),
  ])("is refused as the payee (%#)", (text) =>
    expect(resolve(text)).rejects.toEqual(failure("DESTINATION_IS_SELF")),
  );

  it("may introduce another node's offer", async () => {
    const { destination } = await resolve(buildOffer({ 16: pathHex(OWN, 2) }));
    expect(destination.payee.entries).toEqual([{ nodeId: OWN }]);
  });
});

it("makes a fixed amount both bounds", async () => {
  expect(await boundsOf(buildInvoice())).toEqual([undefined, undefined]);
  expect(await boundsOf(buildInvoice({ prefix: "lnbc15n" }))).toEqual([1500n, 1500n]);
  expect(await boundsOf(buildOffer({ 8: "05dc", 10: "" }))).toEqual([1500n, 1500n]);
});

describe("payTo", () => {
  const [invoice, offer] = [buildInvoice(), buildOffer()];
  const expired = buildInvoice({ createdAt: CREATED_AT - 3601 });

  it.each([
    ["BOLT11", invoice, `<LIGHTNING:${invoice.toUpperCase().replace("Q", "\n> Q")}>`],
    ["BOLT12", offer, `${offer.slice(0, 9)}+\n ${offer.slice(9)}`.toUpperCase()],
    ["NODE_ID", PAYEE, `${PAYEE.toUpperCase()}@node.example:9735`],
    ["BOLT11", invoice, `bitcoin:?lno=${offer}&lightning=${invoice}`],
    ["BOLT12", offer, `bitcoin:?amount=1&lightning=${expired}&lno=${offer}`],
  ])("is the clean %s that was read (%#)", async (kind, text, pasted) => {
    expect((await resolve(pasted)).payTo).toEqual({ kind, text });
  });
});

describe("a node id", () => {
  it.each([true, undefined])(
    "is paid in one part where keysend is announced, or nothing is: %s",
    async (takes) => {
      expect((await resolve(PAYEE, { takesKeysend: async () => takes })).destination).toEqual({
        payee: { kind: "known", nodeId: PAYEE, routeHints: [], acceptsParts: false, finalCltvDelta: 144 },
      });
    },
  );

  it("is unsupported where its announcement lacks keysend", async () => {
    await expect(resolve(PAYEE, { takesKeysend: async (nodeId) => nodeId !== PAYEE })).rejects.toEqual(
      failure("UNSUPPORTED_DESTINATION", /keysend.*invoice/),
    );
  });

  it("stops waiting for the node on an abort", async () => {
    const caller = new AbortController();
    const result = resolve(PAYEE, { signal: caller.signal, takesKeysend: () => new Promise(() => {}) });
    caller.abort("gone");
    await expect(result).rejects.toBe("gone");
  });
});

describe("a bitcoin: URI", () => {
  const expired = buildInvoice({ createdAt: CREATED_AT - 3601 });

  it("fixes the amount, unless the instruction has its own", async () => {
    expect(await boundsOf(`bitcoin:?amount=0.00001&lightning=${buildInvoice()}`)).toEqual([
      1_000_000n,
      1_000_000n,
    ]);
    expect(await boundsOf(`bitcoin:?amount=0.00001&lightning=${buildInvoice({ prefix: "lnbc9u" })}`)).toEqual(
      [900_000n, 900_000n],
    );
  });

  it("uses its invoice, or its offer once the invoice has expired", async () => {
    const kindWith = async (invoice) =>
      (await resolve(`bitcoin:?lno=${buildOffer()}&lightning=${invoice}`)).destination.payee.kind;
    expect(await kindWith(buildInvoice())).toBe("known");
    expect(await kindWith(expired)).toBe("hidden");
  });

  it("fails as its best instruction does when none can be paid", async () => {
    await expect(resolve(`bitcoin:?lno=${buildOffer({ 22: OWN })}&lightning=${expired}`)).rejects.toEqual(
      failure("DESTINATION_EXPIRED"),
    );
  });
});
