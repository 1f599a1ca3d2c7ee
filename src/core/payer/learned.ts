import type { ChannelScores } from "./ldk/scores.js";
import type { MissionControl } from "./lnd/mission-control.js";

/** What a node has learned from its payments, in the form that its payer reads. */
export type Learned = ChannelScores | MissionControl;
