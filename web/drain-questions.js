// The service as the client's drain loop asks it: `bigint` on that side, JSON on this.
/** @import { Answer, Question, Questions } from "./drain/types.js" */
/** @import { Estimate } from "./messages.js" */
import { call, estimateFor } from "./api.js";

/** @type {Questions<Estimate>} */
export const questions = {
  async balance() {
    const { balanceSat, unavailableSat, funds } = await call("GetBalance", {});
    return {
      balanceSat: BigInt(balanceSat),
      unavailableSat: BigInt(unavailableSat),
      inFlightSat: BigInt(funds?.inFlightSat ?? 0),
      isIncomplete: funds?.incomplete ?? true,
    };
  },
  estimate: ask,
  quote: ask,
};

/**
 * @param {Question} question
 * @returns {Promise<Answer<Estimate>>}
 */
async function ask(question) {
  const json = JSON.stringify(question, (_key, value) => (typeof value === "bigint" ? String(value) : value));
  const estimate = await estimateFor(JSON.parse(json));
  const { payTo } = estimate;
  return {
    estimate,
    amountMsat: BigInt(estimate.amountMsat),
    feeBudgetMsat: BigInt(estimate.feeBudgetMsat),
    limitedBy: estimate.limitedBy.replace("LIMIT_", ""),
    explanation: estimate.explanation,
    payTo: payTo && { kind: payTo.kind.replace("DESTINATION_KIND_", ""), text: payTo.text },
  };
}
