import { isAllowedPath, type Path } from "../graph/payment.js";
import { edgeAt, type RoutingProblem } from "../graph/problem.js";

const MAX_PATHS = 200;
const MAX_STEPS = 5_000;

/** Every path to the payee, or undefined as soon as they prove too many to list. */
export function allPaths(problem: RoutingProblem): Path[] | undefined {
  const { graph } = problem;
  const found: number[][] = [];
  const visited = [problem.gossipSelf];
  const trail: number[] = [];
  let steps = 0;

  const cross = (edge: number, from: number): boolean => {
    if (++steps > MAX_STEPS) return false;
    if (visited.includes(from) || trail.length === problem.maxHops) return true;
    trail.push(edge);
    const isWithinBounds =
      from === problem.source ? found.push(trail.toReversed()) <= MAX_PATHS : enter(from);
    trail.pop();
    return isWithinBounds;
  };
  const enter = (node: number): boolean => {
    visited.push(node);
    if (node < problem.source) {
      for (let edge = graph.firstEdgeInto[node]; edge < graph.firstEdgeInto[node + 1]; edge++) {
        if (graph.maximumMsat[edge] > 0 && !cross(edge, graph.from[edge])) return false;
      }
    }
    const isWithinBounds = (problem.extraEdgesInto.get(node) ?? []).every((edge) =>
      cross(edge.id, edge.from),
    );
    visited.pop();
    return isWithinBounds;
  };

  if (!enter(problem.payee)) return undefined;
  return found
    .map((ids) => ids.map((id) => edgeAt(problem, id)))
    .filter((path) => isAllowedPath(problem, path));
}
