import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";

const SRC = join(import.meta.dirname, "../src");
const sources = new Map(
  readdirSync(SRC, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => [name.replaceAll("\\", "/"), readFileSync(join(SRC, name), "utf8")]),
);

/** Each import within src/, of a type too, as [from, to]. */
const imports = [...sources].flatMap(([name, text]) =>
  [...text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)].map(([, target]) => [
    name,
    posix.join(posix.dirname(name), `${target}.ts`),
  ]),
);

/** A way that leads back to where it began, or undefined. */
function circleIn(edges) {
  const cleared = new Set();
  const visit = (trail) => {
    const last = trail.at(-1);
    if (trail.indexOf(last) < trail.length - 1) return trail.slice(trail.indexOf(last));
    if (cleared.has(last)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === last && visit([...trail, to]);
      if (circle) return circle;
    }
    cleared.add(last);
    return undefined;
  };
  return edges.map(([from]) => visit([from])).find(Boolean);
}

/** The two folders, side by side, that an import crosses between. A folder and its parent are one home. */
function foldersCrossed([from, to]) {
  const [a, b] = [from, to].map((name) => name.split("/").slice(0, -1));
  const depth = a.findIndex((folder, index) => folder !== b[index]);
  if (depth < 0 || depth >= b.length) return [];
  return [[a, b].map((folders) => folders.slice(0, depth + 1).join("/"))];
}

test("the checks see the source, and would see a circle", () => {
  expect(imports).toContainEqual(["core/balance.ts", "core/money.ts"]);
  expect(imports.filter(([, to]) => !sources.has(to))).toEqual([]);
  const mutual = [
    ["node/a/one.ts", "config/two.ts"],
    ["config/three.ts", "node/four.ts"],
  ];
  expect(circleIn(mutual.flatMap(foldersCrossed))).toEqual(["node", "config", "node"]);
});

test("no files import each other in a circle", () => {
  expect(circleIn(imports)).toBeUndefined();
});

test("no folders import each other, directly or through others", () => {
  expect(circleIn(imports.flatMap(foldersCrossed))).toBeUndefined();
});

test("outside core/payer/, nothing in core/ or service/ names node software", () => {
  const names = /\b(ldk|lnd|cln)|(Ldk|Lnd|Cln)|\b(LDK|LND|CLN)|[Cc]ore.[Ll]ightning/;
  expect(sources.get("core/payer/payers.ts")).toMatch(names);
  const naming = [...sources].filter(
    ([name, text]) => /^(core(?!\/payer\/)|service)\//.test(name) && names.test(text),
  );
  expect(naming.map(([name]) => name)).toEqual([]);
});

test("a node kind is known only to its own folder and to the wiring", () => {
  const kindOf = (name) => /^(?:node|core\/payer)\/(ldk|lnd)/.exec(name)?.[1];
  const mayKnow = (from, to) =>
    kindOf(from) === kindOf(to) || /^(app\/|sandbox\/|core\/payer\/\w+\.ts)/.test(from);
  expect(imports.filter(([from, to]) => kindOf(to) && !mayKnow(from, to))).toEqual([]);
});
