import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { writeHead } from "./responses.js";
import type { Route } from "./route.js";

const WEB_FOLDER = new URL("../../../web/", import.meta.url);

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** The demo wallet's files, read once: no path from a request ever reaches the disk. */
export function pageFileRoutes(): Route[] {
  return readdirSync(WEB_FOLDER)
    .filter((name) => extname(name) in CONTENT_TYPES)
    .map((name) => {
      const content = readFileSync(new URL(name, WEB_FOLDER));
      return {
        verb: "GET",
        path: name === "index.html" ? "/" : `/ui/${name}`,
        async serve(_request, response): Promise<void> {
          writeHead(response, 200, CONTENT_TYPES[extname(name)]).end(content);
        },
      };
    });
}
