/** The chain that a node or a destination is on. */
export type Network = "bitcoin" | "testnet" | "testnet4" | "signet" | "regtest";
