import { ldkPayer } from "./ldk/payer.js";
import { lndPayer } from "./lnd/payer.js";
import type { Payer } from "./payer.js";

/** By name, because a question has to cross to a search thread. */
export const PAYERS = { ldk: ldkPayer, lnd: lndPayer } satisfies Record<string, Payer>;

export type PayerKind = keyof typeof PAYERS;

/** What the library answers for unless it is told otherwise. */
export const DEFAULT_PAYER: PayerKind = "ldk";
