/**
 * The sandbox's network. Fees are those towards the payees.
 *
 *                        ┌── thrifty ──┐
 *     wallet ┄┄┄ lsp ────┼── costly ───┼── shop ┄┄┄ alice
 *                 │      └── greedy ───┘
 *             customer
 */
import { type ChannelSpec, LdkNetwork, type Payment } from "./network.js";

export const WALLET = "wallet";
export const LSP = "lsp";
export const CUSTOMER = "customer";
export const PUBLIC_PAYEE = "shop";
export const PRIVATE_PAYEE = "alice";

export const ROLES: Readonly<Record<string, string>> = {
  [WALLET]: "The node whose balance the service reports.",
  [LSP]: "Opens the wallet's channel just in time, and is its only peer.",
  [CUSTOMER]: "Pays the wallet.",
  thrifty: "A routing node that charges 1 sat + 0.02%.",
  costly: "A routing node that charges 2 sat + 0.5%.",
  greedy: "A routing node that charges 3 sat + 1.5%.",
  [PUBLIC_PAYEE]: "The public payee.",
  [PRIVATE_PAYEE]: "The private payee, behind an unannounced channel from the shop.",
};

/** The wallet's one channel. With a second, this LDK release could not route a whole balance. */
const WALLET_CAPACITY_SAT = 2_000_000n;

/** 100,000 sat to spend, and the channel's reserve. */
const STARTING_FUNDS_MSAT = 101_000_000n;

/** So wide that no payout has to be split, and that they last for hundreds of the largest. */
const capacitySat = 1_000_000_000n;

/** The ways to the payees that a first answer may count on. With these empty, only a wider budget arrives. */
export const CHEAP_WAYS = [
  { from: "thrifty", to: PUBLIC_PAYEE },
  { from: "costly", to: PUBLIC_PAYEE },
] as const;

/** The channels from the LSP towards the payees. */
export const ROUTING_CHANNELS: readonly ChannelSpec[] = [
  { from: LSP, to: "thrifty", capacitySat, baseFeeMsat: 1000n, feePpm: 100 },
  { from: LSP, to: "costly", capacitySat, baseFeeMsat: 1000n, feePpm: 100 },
  { from: LSP, to: "greedy", capacitySat, baseFeeMsat: 1000n, feePpm: 100 },
  { from: "thrifty", to: PUBLIC_PAYEE, capacitySat, baseFeeMsat: 1000n, feePpm: 200 },
  { from: "costly", to: PUBLIC_PAYEE, capacitySat, baseFeeMsat: 2000n, feePpm: 5000 },
  { from: "greedy", to: PUBLIC_PAYEE, capacitySat, baseFeeMsat: 3000n, feePpm: 15_000 },
  { from: PUBLIC_PAYEE, to: PRIVATE_PAYEE, capacitySat, baseFeeMsat: 1000n, feePpm: 1000, private: true },
];

export async function createSandboxNetwork(funded: boolean): Promise<LdkNetwork> {
  const channels = [{ from: CUSTOMER, to: LSP, capacitySat }, ...ROUTING_CHANNELS];
  const network = await LdkNetwork.create({ nodes: [WALLET], channels });
  network.connect(WALLET, LSP);
  if (funded) openJustInTime(network, STARTING_FUNDS_MSAT);
  return network;
}

export function openJustInTime(network: LdkNetwork, amountMsat: bigint): Payment {
  const parties = { payer: CUSTOMER, lsp: LSP, wallet: WALLET };
  return network.receiveJustInTime({ ...parties, amountMsat, capacitySat: WALLET_CAPACITY_SAT });
}
