import { describe } from "vitest";
import { sharedScenarios } from "../scenarios/scenarios.js";
import { startLndNetwork } from "./network.js";
import { BIN_DIR, WHY_SKIPPED } from "./programs.js";

describe.skipIf(!BIN_DIR)(`the shared scenarios on LND${WHY_SKIPPED}`, () =>
  sharedScenarios(startLndNetwork),
);
