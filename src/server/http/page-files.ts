import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { writeHead } from "./responses.js";
import type { Route } from "./route.js";

const WEB_FOLDER = new URL("../../../web/", import.meta.url);
/** The page runs the same loop as `sendable/client`. */
const DRAIN_FOLDER = new URL("../../../dist/client/drain/", import.meta.url);

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** The demo wallet's files, read once: no path from a request ever reaches the disk. */
export function pageFileRoutes(): Route[] {
  return [...routesFor(WEB_FOLDER, "/ui/"), ...routesFor(DRAIN_FOLDER, "/ui/drain/")];
}

function routesFor(folder: URL, prefix: string): Route[] {
  return readdirSync(folder)
    .filter((name) => extname(name) in CONTENT_TYPES)
    .map((name) => {
      const content = readFileSync(new URL(name, folder));
      return {
        verb: "GET",
        path: name === "index.html" ? "/" : prefix + name,
        async serve(_request, response): Promise<void> {
          writeHead(response, 200, CONTENT_TYPES[extname(name)]).end(content);
        },
      };
    });
}
