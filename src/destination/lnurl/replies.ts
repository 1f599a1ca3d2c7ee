/** Reads the two replies of LUD-06. Pure. */

import { SendableError } from "../../core/errors.js";
import { formatMsat, max, msatToSatCeil, msatToSatFloor, satToMsat } from "../../core/money.js";
import { quote } from "../../core/text.js";
import { type Invoice, parseInvoice } from "../bolt11.js";
import { notFound, rejected, unreachable } from "../errors.js";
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
  /** Whether the server gives an invoice only to a payer who tells it something of themselves (LUD-18). */
  readonly needsPayerData: boolean;
}

/** Where servers put their reason. Only the first is in the specification. */
const REASON_KEYS = ["reason", "message", "detail", "error"];
/** No code stands for it, so the usual wordings have to. */
const NO_SUCH_USER =
  /(not|n't|unable to|failed to) (be )?(found|find|exist|known|registered)|no such|no (user|account)|(unknown|invalid) (user|account|name|recipient|(lightning )?address)|(user|account|address) (is )?unknown/i;

export function readPayRequest(reply: HttpsReply): PayRequest {
  const { tag, callback, minSendable, maxSendable, metadata, payerData } = readObject(reply, "tag");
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
  const needsPayerData = Object.values(asObject(payerData) ?? {}).some(
    (item) => asObject(item)?.mandatory === true,
  );
  return { callback: callbackUrl, ...bounds, needsPayerData };
}

/** Whether the reply to a pay request says that there is no such user, and not merely "no". */
export function knowsNoSuchUser({ status, body }: HttpsReply): boolean {
  const object = asObject(parseJson(body));
  if (object?.tag !== undefined || isOutOfService(status)) return false;
  return status === 404 || NO_SUCH_USER.test(reasonIn(object) ?? "");
}

/** Whether the callback made an invoice, usable or not. */
export function holdsInvoice({ body }: HttpsReply): boolean {
  return Boolean(asObject(parseJson(body))?.pr);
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

/** The body decides, where it is an LNURL reply. Elsewhere the status tells passing trouble from a "no". */
function readObject({ host, status, body }: HttpsReply, expectedKey: "tag" | "pr"): Record<string, unknown> {
  const object = asObject(parseJson(body));
  const reason = reasonIn(object);
  const saidNo = (): SendableError =>
    rejected(
      `The LNURL server ${host} said no: ${reason ?? "no reason given"}. Check the destination with the recipient.`,
    );
  if (typeof object?.status === "string" && object.status.toUpperCase() === "ERROR") throw saidNo();
  if (object?.[expectedKey]) return object;
  // The words of a web framework's 404 are not passed on: they repeat the URL.
  if (status === 404) {
    throw notFound(
      expectedKey === "pr"
        ? `The LNURL server ${host} has nothing at its own callback (HTTP 404). Ask the recipient for an invoice.`
        : `The server ${host} has no such Lightning address or LNURL (HTTP 404). Check the spelling. ` +
            "If this is a BIP 353 name, ask the recipient for the offer behind it.",
    );
  }
  if (isOutOfService(status)) {
    throw unreachable(host, `is out of service (HTTP ${status}${reason ? `: ${reason}` : ""})`);
  }
  if (!object) throw unreachable(host, `did not answer with a JSON object (HTTP ${status})`);
  if (reason) throw saidNo();
  return object;
}

function isOutOfService(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

/** The server's own words, quoted. */
function reasonIn(object: Record<string, unknown> | undefined): string | undefined {
  const reason = [object, asObject(object?.error)]
    .flatMap((holder) => REASON_KEYS.flatMap((key) => holder?.[key]))
    .find((value): value is string => typeof value === "string" && value !== "");
  // A copy, because errors are remembered, and a slice of a reply would keep all of it in memory.
  return reason && Buffer.from(quote(reason)).toString();
}

function asObject(json: unknown): Record<string, unknown> | undefined {
  const isObject = typeof json === "object" && json !== null && !Array.isArray(json);
  return isObject ? (json as Record<string, unknown>) : undefined;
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
