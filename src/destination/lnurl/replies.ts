/** Reads the two replies of LUD-06. Pure. */

import { SendableError } from "../../core/errors.js";
import { formatMsat, max, msatToSatCeil, msatToSatFloor, satToMsat } from "../../core/money.js";
import { quote } from "../../core/text.js";
import { type Invoice, parseInvoice } from "../bolt11.js";
import { rejected, unreachable } from "../errors.js";
import { MAX_DESTINATION_LENGTH } from "../limits.js";
import { withoutLightningPrefix } from "../pasted-text.js";
import { parseUrl } from "../url.js";
import type { HttpsReply } from "./https-client.js";
import { refuseOtherKinds } from "./link.js";

export interface PayRequest {
  readonly callback: URL;
  /** The server's bounds, drawn in to whole sats if one fits between them: many servers round. */
  readonly minimumMsat: bigint;
  readonly maximumMsat: bigint;
}

export function readPayRequest(reply: HttpsReply): PayRequest {
  const { tag, callback, minSendable, maxSendable, metadata } = readObject(reply, "tag");
  refuseOtherKinds(tag);
  if (tag !== "payRequest") throw broken(reply, "did not answer with a pay request");
  const callbackUrl = parseUrl(callback);
  if (!callbackUrl) throw broken(reply, "gave no valid callback");
  if (typeof metadata !== "string" || !Array.isArray(parseJson(metadata))) {
    throw broken(reply, "gave no valid metadata");
  }
  const least = readBoundMsat(minSendable, Math.ceil);
  const most = readBoundMsat(maxSendable, Math.floor);
  if (least === undefined || most === undefined) throw broken(reply, "gave bounds that are not amounts");
  const minimumMsat = max(least, 1n);
  if (minimumMsat > most) {
    throw broken(
      reply,
      `gave a minimum of ${formatMsat(minimumMsat)}, above its maximum of ${formatMsat(most)}`,
    );
  }
  const whole = {
    minimumMsat: satToMsat(msatToSatCeil(minimumMsat)),
    maximumMsat: satToMsat(msatToSatFloor(most)),
  };
  const bounds = whole.minimumMsat <= whole.maximumMsat ? whole : { minimumMsat, maximumMsat: most };
  return { callback: callbackUrl, ...bounds };
}

/** The callback's own query stays byte for byte, since it may be signed. */
export function invoiceUrl(callback: URL, amountMsat: bigint): URL {
  const url = new URL(callback);
  url.search = `${url.search === "" ? "?" : `${url.search}&`}amount=${amountMsat}`;
  return url;
}

export function readSampleInvoice(reply: HttpsReply, askedMsat: bigint): Invoice {
  const { pr } = readObject(reply, "pr");
  if (typeof pr !== "string" || pr.length > MAX_DESTINATION_LENGTH) throw broken(reply, "gave no invoice");
  let invoice: Invoice;
  try {
    invoice = parseInvoice(withoutLightningPrefix(pr.trim()));
  } catch (error) {
    if (!(error instanceof SendableError)) throw error;
    // Only the cause: the advice that follows it is for someone who pasted the invoice.
    throw broken(reply, `gave an invoice that cannot be paid (${error.message.split(". ")[0]})`);
  }
  if (invoice.amountMsat !== askedMsat) {
    const given = invoice.amountMsat === undefined ? "any amount" : formatMsat(invoice.amountMsat);
    throw broken(reply, `was asked for ${formatMsat(askedMsat)} and gave an invoice for ${given}`);
  }
  return invoice;
}

function broken(reply: HttpsReply, what: string): SendableError {
  return rejected(`The LNURL server ${reply.host} ${what}. Ask the recipient for another destination.`);
}

/** The body decides, not the status. The status only tells a gateway's passing trouble from a "no". */
function readObject({ host, status, body }: HttpsReply, expectedKey: string): Record<string, unknown> {
  const json = parseJson(body);
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw unreachable(host, `did not answer with a JSON object (HTTP ${status})`);
  }
  const object = json as Record<string, unknown>;
  if (typeof object.status === "string" && object.status.toUpperCase() === "ERROR") {
    const reason = typeof object.reason === "string" ? quote(object.reason) : "no reason given";
    throw rejected(`The LNURL server ${host} said no: ${reason}. Check the destination with the recipient.`);
  }
  if (!(expectedKey in object) && (status >= 500 || status === 408 || status === 429)) {
    throw unreachable(host, `is out of service (HTTP ${status})`);
  }
  return object;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Past 2^53 msat (90,000 bitcoin) a JSON number is inexact, and a bound there means "no limit". */
function readBoundMsat(value: unknown, roundInwards: (value: number) => number): bigint | undefined {
  const number = typeof value === "string" && /^\d{1,30}(\.\d{1,30})?$/.test(value) ? Number(value) : value;
  if (typeof number !== "number" || !Number.isFinite(number) || number < 0) return undefined;
  return BigInt(Math.min(roundInwards(number), Number.MAX_SAFE_INTEGER));
}
