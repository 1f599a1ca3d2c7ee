import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { shutdownGraceMs } from "../src/app/app.js";
import { loadValues } from "../src/config/values.js";
import { ERROR_REASONS } from "../src/core/errors.js";
import { serveStub } from "./support/serve-stub.js";

const pathOf = (name) => new URL(`../${name}`, import.meta.url);
const read = (name) => readFileSync(pathOf(name), "utf8");
const all = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, found]) => found))];
const metricsIn = (text) => all(text, /\b((?:sendable|process|nodejs)_\w+)/g);

const alerts = read("deploy/alerts.yaml");
const dashboard = read("deploy/dashboard.json");

test("the alerts and the dashboard name only metrics that are served, and the manual has each of ours", async () => {
  const { httpUrl, client } = await serveStub();
  await client.getBalance();
  const text = await (await fetch(`${httpUrl}/metrics`)).text();
  // A counter has no sample until it counts, and a histogram's samples have a suffix.
  const served = [...all(text, /^# TYPE (\w+) (?:counter|gauge)/gm), ...all(text, /^(\w+)/gm)];
  const named = metricsIn(alerts + dashboard);
  expect(named).toContain("sendable_call_duration_seconds_bucket");
  expect(named.filter((name) => !served.includes(name))).toEqual([]);
  const manual = read("docs/deploying.md");
  expect(all(text, /^# TYPE sendable_(\w+)/gm).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("the dashboard has a panel for each alert, and plots each metric that they use", () => {
  const { panels } = JSON.parse(dashboard);
  const plotted = metricsIn(panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)).join());
  expect(plotted).toEqual(expect.arrayContaining(metricsIn(alerts)));
  expect(all(dashboard, /Alert: (\w+)/g).sort()).toEqual(all(alerts, /- alert: (\w+)/g).sort());
});

test("the manifests probe routes that are open, and wait for the graph", async () => {
  const deployment = read("deploy/kubernetes/deployment.yaml");
  const { httpUrl, graphReady } = await serveStub({ env: { SENDABLE_AUTH_TOKENS: "t0ken" } });
  await graphReady();
  const paths = all(deployment, /httpGet: \{ path: ([\w/]+)/g);
  expect(paths).toEqual(["/healthz", "/readyz/routes"]);
  for (const path of paths) expect((await fetch(httpUrl + path)).status).toBe(200);
  expect(read("deploy/kubernetes/services.yaml")).not.toContain("publishNotReadyAddresses");
});

test("both deployments wait out the shutdown", () => {
  const { destinations } = loadValues(fileURLToPath(pathOf("deploy/sendable.toml")), {});
  const graceSecs = shutdownGraceMs({ destinationTimeoutMs: destinations.timeout_ms }) / 1000;
  const figure = (name, pattern) => Number(pattern.exec(read(`deploy/${name}`))[1]);
  expect(figure("compose.yaml", /stop_grace_period: (\d+)s/)).toBeGreaterThan(graceSecs);
  expect(figure("kubernetes/deployment.yaml", /terminationGracePeriodSeconds: (\d+)/)).toBeGreaterThan(
    graceSecs + figure("kubernetes/deployment.yaml", /sleep: \{ seconds: (\d+)/),
  );
});

test("the manual lists every reason", () => {
  expect(ERROR_REASONS.filter((reason) => !read("docs/errors.md").includes(`\`${reason}\``))).toEqual([]);
});
