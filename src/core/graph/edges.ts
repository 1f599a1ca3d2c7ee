import { allocateTerms, type Graph, sharedArray } from "./layout.js";
import { KEY_BYTES } from "./node-key.js";

/** Numbers the edges of a graph whose terms are still to be written. `ends` has each channel's two nodes. */
export function layOutEdges(nodeKeys: Uint8Array, shortChannelIds: BigUint64Array, ends: Uint32Array): Graph {
  const firstEdgeInto = sharedArray(Uint32Array, nodeKeys.length / KEY_BYTES + 1);
  for (let i = 0; i < ends.length; i++) firstEdgeInto[ends[i] + 1]++;
  for (let node = 1; node < firstEdgeInto.length; node++) firstEdgeInto[node] += firstEdgeInto[node - 1];

  const oneToTwoEdge = sharedArray(Uint32Array, shortChannelIds.length);
  const from = sharedArray(Uint32Array, ends.length);
  const opposite = sharedArray(Uint32Array, ends.length);
  const channelOf = sharedArray(Uint32Array, ends.length);
  const nextEdgeInto = new Uint32Array(firstEdgeInto);
  for (let channel = 0; channel < oneToTwoEdge.length; channel++) {
    const one = ends[2 * channel];
    const two = ends[2 * channel + 1];
    const forth = nextEdgeInto[two]++;
    const back = nextEdgeInto[one]++;
    oneToTwoEdge[channel] = forth;
    from[forth] = one;
    from[back] = two;
    opposite[forth] = back;
    opposite[back] = forth;
    channelOf[forth] = channel;
    channelOf[back] = channel;
  }
  const edges = { oneToTwoEdge, from, opposite, channelOf };
  return { nodeKeys, firstEdgeInto, shortChannelIds, ...edges, ...allocateTerms(ends.length) };
}
