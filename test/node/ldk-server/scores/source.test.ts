import { truncateSync } from "node:fs";
import { createServer } from "node:https";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { loadScoreSource, MAX_SOURCE_BYTES } from "../../../../src/node/ldk-server/scores/source.js";
import { scratchFiles } from "../../../support/scratch.js";
import { certificate, listen } from "../mocks.js";
import { boundsOf, encodeScores } from "./encode.js";

const SCORES = encodeScores([{ id: 7, min: 1, max: 2 }]);
const PAGES = {
  "/scores": (response) => response.end(SCORES),
  "/moved": (response) => response.writeHead(302, { location: "/scores" }).end(),
  "/loop": (response) => response.writeHead(302, { location: "/loop" }).end(),
  "/plain": (response, host) => response.writeHead(302, { location: `http://${host}/scores` }).end(),
  "/missing": (response) => response.writeHead(404).end(),
  "/page": (response) => response.end("<html>"),
  "/huge": (response) => response.end(Buffer.alloc(MAX_SOURCE_BYTES + 1)),
  "/stalls": (response) => response.write(SCORES.subarray(0, 9)),
};

async function fetched(path, options) {
  const server = createServer({ cert: certificate.certPem, key: certificate.keyPem }, (request, response) =>
    PAGES[request.url.split("?")[0]](response, request.headers.host),
  );
  const { address } = await listen(server);
  return loadScoreSource(`https://${address}${path}?token=hush`, { caPem: certificate.certPem, ...options });
}

test("downloads scores, through a redirect", async () => {
  expect(boundsOf(await fetched("/moved"))).toEqual([[7n, 1, 2]]);
});

test.each([
  ["/loop", /redirected/],
  ["/plain", /not HTTPS/],
  ["/missing", /HTTP 404/],
  ["/page", /not LDK's pathfinding scores/],
  ["/huge", /over 20971520 bytes/],
  ["/stalls", /took over 200 ms/, { timeoutMs: 200 }],
  ["/scores", /self.signed/, { caPem: undefined }],
])("%s fails with the setting and the cause, and without the URL", async (path, pattern, options = {}) => {
  const { message } = await fetched(path, options).catch((error) => error);
  expect(message).toMatch(pattern);
  expect(message).toMatch(/^node\.pathfinding_scores/);
  expect(message).not.toContain("hush");
});

test("a URL without its scheme is taken for a file, and is not repeated either", async () => {
  const { message } = await loadScoreSource("scores.example/latest?key=hush").catch((error) => error);
  expect(message).toMatch(/^node\.pathfinding_scores.*file.*ENOENT/);
  expect(message).not.toContain("hush");
});

test("reads a file, unless it is missing, a folder or too large", async () => {
  const { path } = scratchFiles({ path: SCORES });
  await expect(loadScoreSource(`${path}.old`)).rejects.toThrow(/ENOENT/);
  await expect(loadScoreSource(dirname(path))).rejects.toThrow(/not a regular file/);
  expect(boundsOf(await loadScoreSource(path))).toEqual([[7n, 1, 2]]);
  truncateSync(path, MAX_SOURCE_BYTES + 1);
  await expect(loadScoreSource(path)).rejects.toThrow(/over 20971520 bytes/);
});
