import fc from "fast-check";
import { walletChannel } from "./ldk-network.js";

const KINDS = ["buffer", "invoice", "hinted", "buffer", "no parts", "keysend", "fixed", "offer"];
/** Opening a channel costs time, so few wallets are large. */
const CHANNEL_COUNTS = [1, 2, 3, 1, 2, 5, 2, 3, 1, 8, 2, 4, 1, 3, 2, 6, 1, 2, 3, 2, 4, 1, 40];

const DRAW = fc.record({
  isEven: fc.boolean(),
  feerate: fc.constantFrom(253, 500, 2500),
  channels: fc.array(
    fc.record({
      size: fc.integer({ min: 0, max: 100 }),
      funder: fc.constantFrom("from", "to"),
      anchors: fc.boolean(),
      isCapped: fc.constantFrom(false, false, true),
      htlcMinimumMsat: fc.constantFrom(1n, 1000n, 500_000n),
      htlcSlots: fc.constantFrom(30, 50, 483),
    }),
    { minLength: 40, maxLength: 40 },
  ),
  hopCount: fc.integer({ min: 1, max: 2 }),
  baseFeeMsat: fc.constantFrom(0n, 1n, 1000n),
  feePpm: fc.constantFrom(1, 100, 2000),
  isNarrow: fc.boolean(),
  graphHasCapacities: fc.boolean(),
});

/** A wallet, the network behind its LSP, with ample balances, and a destination. */
export function drawWallet(seed: number) {
  const [draw] = fc.sample(DRAW, { seed, numRuns: 1, unbiased: true });
  const kind = KINDS[seed % KINDS.length];
  const own = draw.channels
    .slice(0, CHANNEL_COUNTS[seed % CHANNEL_COUNTS.length])
    .map(({ size, isCapped, ...terms }) => {
      // From 3,000 to 300,000 sat.
      const limitMsat = draw.isEven ? 100_000_000n : BigInt(Math.round(3000 * 100 ** (size / 100))) * 1000n;
      const cap = isCapped ? { htlcMaximumMsat: limitMsat, spendableMsat: limitMsat + 50_000_000n } : {};
      return {
        limitMsat,
        spec: walletChannel(limitMsat, { ...terms, ...cap, feerateSatPerKw: draw.feerate }),
      };
    });
  const walletMsat = own.reduce((sum, { limitMsat }) => sum + limitMsat, 0n);

  // Hops that cannot be seen are promised to be wide, and narrow ones come in pairs that force a split.
  const isNarrow = draw.isNarrow && ["invoice", "fixed"].includes(kind);
  const mayBeSplit = isNarrow || (own.length > 1 && !["no parts", "keysend"].includes(kind));
  const terms = {
    capacitySat: 16_000_000n,
    baseFeeMsat: draw.baseFeeMsat,
    feePpm: mayBeSplit ? 0 : draw.feePpm,
    feerateSatPerKw: draw.feerate,
  };
  const last = {
    from: draw.hopCount === 1 ? "lsp" : "hub",
    to: "payee",
    ...terms,
    private: kind === "hinted",
  };
  const narrow = { ...last, htlcMaximumMsat: (walletMsat * 7n) / 10n };
  const remote = [
    ...(draw.hopCount === 1 ? [] : [{ from: "lsp", to: "hub", ...terms }]),
    ...(isNarrow ? [narrow, narrow] : [last]),
  ];

  const invoices = { "no parts": { multiPart: false }, fixed: { amountMsat: (walletMsat * 8n) / 10n } };
  return {
    channels: [...own.map(({ spec }) => spec), ...remote],
    graphHasCapacities: draw.graphHasCapacities,
    leastShare: kind === "fixed" || isNarrow ? 0.5 : 0.9,
    destinationIn(net) {
      if (kind === "buffer") return "";
      if (kind === "keysend") return net.nodeId("payee");
      return kind === "offer" ? net.createOffer("payee") : net.createInvoice("payee", invoices[kind]);
    },
  };
}
