/** The longest text read: about twice the 4,296 letters of the largest QR code. */
export const MAX_DESTINATION_LENGTH = 8192;

/** The most Lightning instructions in one `bitcoin:` URI. Each may cost a signature check or a look-up. */
export const MAX_URI_INSTRUCTIONS = 4;

/** All the bitcoin there will ever be. */
export const MAX_AMOUNT_MSAT = 21_000_000n * 100_000_000_000n;
