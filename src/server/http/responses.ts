import type { ServerResponse } from "node:http";
import type { SendableError } from "../../core/errors.js";
import { httpStatusOf } from "../status.js";

const COMMON_HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
};

export const JSON_TYPE = "application/json";

export function writeHead(response: ServerResponse, status: number, contentType: string): ServerResponse {
  return response.writeHead(status, { ...COMMON_HEADERS, "content-type": contentType });
}

export function sendText(response: ServerResponse, status: number, text: string): void {
  writeHead(response, status, "text/plain; charset=utf-8").end(`${text}\n`);
}

/** An error as one line of JSON. The field names are mdkd's. */
export function errorLine(code: string, error: string): string {
  return `${JSON.stringify({ error, code })}\n`;
}

export function sendRefusal(response: ServerResponse, status: number, code: string, message: string): void {
  writeHead(response, status, JSON_TYPE).end(errorLine(code, message));
}

/** Answers with the failure, or makes it the last line of a stream that has begun. */
export function sendFailure(response: ServerResponse, { reason, message }: SendableError): void {
  if (response.headersSent) {
    response.end(errorLine(reason, message));
    return;
  }
  if (reason === "UNAUTHENTICATED") response.setHeader("www-authenticate", 'Basic realm="Sendable"');
  sendRefusal(response, httpStatusOf(reason), reason, message);
}
