import type { ServerResponse } from "node:http";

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
