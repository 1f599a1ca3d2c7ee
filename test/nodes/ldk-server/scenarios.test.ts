import { describe } from "vitest";
import { sharedScenarios } from "../scenarios/scenarios.js";
import { startLdkNetwork } from "./network.js";
import { LDK_SERVER_BIN } from "./server.js";

describe.skipIf(!LDK_SERVER_BIN)("ldk-server", () => sharedScenarios(startLdkNetwork, { marginPpm: 200 }));
