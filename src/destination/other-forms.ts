import type { SendableError } from "../core/errors.js";
import { ACCEPTED_FORMS, invalid, unsupported } from "./errors.js";

const USE_INSTEAD = `Use ${ACCEPTED_FORMS}.`;
const ON_CHAIN = `which Lightning cannot pay. ${USE_INSTEAD}`;

/** What people paste by mistake, told by its shape alone. */
const OTHER_FORMS: readonly (readonly [shape: RegExp, message: string])[] = [
  [/^(bc|tb|bcrt)1[02-9ac-hj-np-z]{11,87}$/i, `This is an on-chain address, ${ON_CHAIN}`],
  [/^[123mn][1-9A-HJ-NP-Za-km-z]{25,34}$/, `This is an on-chain address, ${ON_CHAIN}`],
  [/^(sp|tsp|sprt)1[02-9ac-hj-np-z]{100,}$/i, `This is an on-chain silent payment address, ${ON_CHAIN}`],
  [
    /^(₿|%e2%82%bf)|\.user\._bitcoin-payment\./i,
    "This is a BIP 353 name, which is not looked up. Use the offer behind it, or a Lightning address.",
  ],
  [
    /^lni1/i,
    "This is a BOLT 12 invoice, which answers one payer's request. Use the offer that it came from.",
  ],
  [/^lnr1/i, `This is a BOLT 12 refund or invoice request, which sends money to its reader. ${USE_INSTEAD}`],
  [/^cashu[ab]/i, `This is a Cashu token, which is money itself: keep it private. ${USE_INSTEAD}`],
  [/^0x[0-9a-f]{40}$/i, `This is an address on another chain, ${ON_CHAIN}`],
  [/^(npub|nprofile)1/i, "This is a Nostr profile. Use the Lightning address that it lists."],
  [/^[xyztuv]pub[1-9A-Za-z]{100,}$/, `This is an on-chain wallet's extended public key, ${ON_CHAIN}`],
];

/** Extended, WIF and Nostr private keys, 32 bytes in hex, and links that control a wallet. */
const SECRET =
  /^([xyztuv]prv\w{100}|[5KL9c][1-9A-HJ-NP-Za-km-z]{50,51}$|nsec1|NSEC1|[0-9a-fA-F]{64}$|(nostr\+walletconnect|lndconnect|lndhub):)/;

/** The error for a form that we know and do not pay, if `compact`, free of white space, is one. */
export function nameOtherForm(compact: string): SendableError | undefined {
  if (SECRET.test(compact)) return possibleSecret();
  const form = OTHER_FORMS.find(([shape]) => shape.test(compact));
  return form && unsupported(form[1]);
}

export function unrecognised(text: string): SendableError {
  if (/^([a-z]{3,8}\s+){11,23}[a-z]{3,8}$/i.test(text)) return possibleSecret();
  if (/^0[23][0-9a-f]{40,}(@|$)/i.test(text))
    return invalid("A node id has 66 hex digits. Copy all of it again.");
  return invalid(`The destination is not ${ACCEPTED_FORMS}. Copy it again, with nothing around it.`);
}

function possibleSecret(): SendableError {
  return invalid(`This may be a private key or a recovery phrase: keep it secret. ${USE_INSTEAD}`);
}
