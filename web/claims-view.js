// The money that cannot be sent now, and when each piece frees up.
/** @import { Claim, Funds } from "./messages.js" */
import { byId, element } from "./dom.js";
import { counted, formatSat, formatWait, grouped } from "./format.js";

/**
 * What each kind is, and what it waits for when the node knows no block.
 * @type {Record<Claim["kind"], [label: string, until: string]>}
 */
const KINDS = {
  CLAIM_KIND_UNSPECIFIED: ["Other", "The node does not say when"],
  CLAIM_KIND_CHANNEL_RESERVE: ["Channel reserve", "When its channel closes"],
  CLAIM_KIND_PAYMENT_IN_FLIGHT: ["Payment in flight", "If the payment fails"],
  CLAIM_KIND_FORWARD_IN_FLIGHT: ["Forwarded payment", "When the payment settles or fails"],
  CLAIM_KIND_UNCOMMITTED: ["Unfinished channel update", "When the channel completes it"],
  CLAIM_KIND_CLOSE_UNCONFIRMED: ["Close, not confirmed", "After the closing transaction confirms"],
  CLAIM_KIND_CLOSE_MATURING: ["Close, time-locked", "When its time lock ends"],
  CLAIM_KIND_CONTESTED_PAYMENT: ["Payment on a closed channel", "If the node claims it in time"],
  CLAIM_KIND_PENALTY: ["Penalty on a peer", "When the node's claim confirms"],
  CLAIM_KIND_SWEEP: ["Sweep to the on-chain wallet", "When the sweep confirms, less its fee"],
  CLAIM_KIND_COMMITMENT_COST: ["Closing fee or anchor", "Set aside to pay for a close"],
  CLAIM_KIND_ANCHOR_RESERVE: ["Reserve for fee bumping", "When the channels have closed"],
  CLAIM_KIND_ONCHAIN_UNCONFIRMED: ["Received on chain", "When it confirms"],
};

/**
 * @param {Funds} funds
 * @returns {void}
 */
export function showClaims({ claims, blockHeight }) {
  byId("claims-section").hidden = claims.length === 0;
  byId("claims").replaceChildren(...merged(claims).map((claim) => claimItem(claim, blockHeight)));
}

/**
 * One row for each kind and block, soonest first: a node may have hundreds of channels.
 * @param {Claim[]} claims
 * @returns {Claim[]}
 */
function merged(claims) {
  /** @type {Map<string, Claim>} */
  const rows = new Map();
  for (const claim of claims) {
    const key = `${claim.kind} ${claim.freeAtHeight}`;
    const amountSat = BigInt(claim.amountSat) + BigInt(rows.get(key)?.amountSat ?? 0);
    rows.set(key, { ...claim, amountSat: String(amountSat) });
  }
  const never = Number.MAX_SAFE_INTEGER;
  return [...rows.values()].sort((a, b) => (a.freeAtHeight ?? never) - (b.freeAtHeight ?? never));
}

/**
 * @param {Claim} claim
 * @param {number} blockHeight
 * @returns {HTMLElement}
 */
function claimItem(claim, blockHeight) {
  const [label] = KINDS[claim.kind];
  return element(
    "li",
    "",
    element("p", "row", label, element("span", "figure", formatSat(claim.amountSat))),
    element("p", "note why", whenFree(claim, blockHeight)),
  );
}

/**
 * @param {Claim} claim
 * @param {number} blockHeight
 * @returns {string}
 */
function whenFree({ kind, freeAtHeight }, blockHeight) {
  if (freeAtHeight === undefined) return KINDS[kind][1];
  const blocks = freeAtHeight - blockHeight;
  const wait = blocks > 0 ? `in ${counted(blocks, "block")} (about ${formatWait(blocks)})` : "which has come";
  // A payment's block is only its timeout.
  const lead = kind.endsWith("_IN_FLIGHT") ? "If it never settles, at" : "At";
  return `${lead} block ${grouped(freeAtHeight)}, ${wait}`;
}
