import { expect, test } from "vitest";
import { findNode } from "../../../src/core/graph/graph.js";
import { DEAD_END, OVERLAID, RELAY } from "../../../src/core/graph/roles.js";
import { idOf, toProblem } from "../../support/graphs.js";

test("a node is a dead end unless a payment can come to it and go on, or begins or ends there", () => {
  const problem = toProblem({
    hops: [
      { from: "us", to: "peer" },
      { from: "peer", to: "relay" },
      { from: "relay", to: "entry" },
      { from: "relay", to: "leaf" },
      { from: "relay", to: "twin" },
      { from: "twin", to: "relay" },
      { from: "peer", to: "offline", kind: "disabled" },
      { from: "offline", to: "entry" },
      { from: "entry", to: "payee", kind: "hint" },
    ],
  });
  const rolesOf = (...names) => names.map((name) => problem.roles[findNode(problem.graph, idOf(name))]);

  expect(rolesOf("leaf", "twin", "offline")).toEqual([DEAD_END, DEAD_END, DEAD_END]);
  expect(rolesOf("relay", "peer", "entry")).toEqual([RELAY, OVERLAID, OVERLAID]);
  expect([problem.roles[problem.source], problem.roles[problem.payee]]).toEqual([OVERLAID, OVERLAID]);
});
