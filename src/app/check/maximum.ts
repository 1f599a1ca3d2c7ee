import { create } from "@bufbuild/protobuf";
import { timestampDate } from "@bufbuild/protobuf/wkt";
import { SendableError } from "../../core/errors.js";
import { formatSat } from "../../core/money.js";
import { EstimateMaxSendableRequestSchema } from "../../gen/sendable/v1/balance_pb.js";
import { type Estimate, EstimateSchema, Limit } from "../../gen/sendable/v1/estimate_pb.js";
import { balanceHandlers } from "../../server/balance-handlers.js";
import type { UseCases } from "../use-cases.js";
import { about, type Finding } from "./finding.js";

const SETTING = "max_withdrawable.destination";

const { ok, warning, failed } = about("destination");

/** The withdrawal destination, and the maximum that GetBalance would settle on. */
export async function checkMaximum(useCases: UseCases, destination: string): Promise<Finding[]> {
  try {
    const estimate = await estimateTo(useCases, destination);
    const { amountSat, explanation } = estimate;
    const amount = formatSat(amountSat);
    const maximum = about("maximum").ok(
      explanation.startsWith(amount) ? explanation : `${amount}. ${explanation}`,
    );
    return [
      destination === "" ? ok("none is set, so the fee buffer gives the maximum") : judge(estimate),
      maximum,
    ];
  } catch (error) {
    if (!(error instanceof SendableError) || destination === "" || error.reason.startsWith("NODE_"))
      throw error;
    const text = `${SETTING}: ${error.reason}: ${error.message}`;
    if (error.reason !== "GRAPH_NOT_READY") return [failed(text)];
    const [, maximum] = await checkMaximum(useCases, "");
    return [warning(`${text} The fee buffer stands in.`), maximum];
  }
}

/** Asks as a caller would. GetBalance itself would fall back before a slow server or search had answered. */
async function estimateTo({ service, watch }: UseCases, destination: string): Promise<Estimate> {
  const { estimate } = await balanceHandlers(service, watch, false).estimateMaxSendable(
    create(EstimateMaxSendableRequestSchema, { destination }),
    { signal: new AbortController().signal },
  );
  return create(EstimateSchema, estimate);
}

function judge({
  limitedBy,
  explanation,
  fallbackReason,
  destinationExpiresAt,
  payeeNodeId,
}: Estimate): Finding {
  if (limitedBy === Limit.NO_ROUTE || limitedBy === Limit.DESTINATION_UNPAYABLE) {
    return failed(`${SETTING}: ${explanation}`);
  }
  if (fallbackReason !== "") return warning(`${SETTING}: the fee buffer stands in: ${fallbackReason}`);
  if (destinationExpiresAt !== undefined) {
    const date = timestampDate(destinationExpiresAt).toISOString();
    return warning(`${SETTING} expires at ${date}, and the maximum is 0 from then; use one that lasts`);
  }
  return ok(payeeNodeId === "" ? "it can be paid" : `it pays ${payeeNodeId}`);
}
