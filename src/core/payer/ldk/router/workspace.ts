import { type Allocate, scratchArray } from "../../../graph/scratch.js";

/** The arrays that one model of the router works in. Models in use at the same time need one each. */
export class Workspace {
  readonly heldMsat: Allocate<Float64Array> = scratchArray(Float64Array);
  readonly heldCounts: Allocate<Int32Array> = scratchArray(Int32Array);
  readonly provenMsat: Allocate<Float64Array> = scratchArray(Float64Array);
  readonly hasFailed: Allocate<Uint8Array> = scratchArray(Uint8Array);
  readonly usedMsat: Allocate<Float64Array> = scratchArray(Float64Array);
  readonly scores: Allocate<Float64Array> = scratchArray(Float64Array);
  readonly labels: Allocate<Float64Array> = scratchArray(Float64Array);
}
