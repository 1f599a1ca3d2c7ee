// The service on its sandbox, reset for each test, and an LNURL server that it trusts.
import { afterAll, beforeAll, beforeEach } from "vitest";
import { formatSat } from "../../../src/core/money.js";
import { startLnurlServer } from "../../support/lnurl-server.js";
import { startService } from "../../support/running-service.js";

export let service: Awaited<ReturnType<typeof startService>>;
let lnurl: Awaited<ReturnType<typeof startLnurlServer>>;

export const newInvoice = async (amountMsat?: bigint) =>
  (await service.client.sandbox.createInvoice({ amountMsat })).invoice;
export const estimateTo = async (destination: string) =>
  (await service.client.estimateMaxSendable({ destination })).estimate;
export const maxSendable = async () => formatSat((await service.client.getBalance()).maxWithdrawableSat);

/** An address whose server refuses with this reason. Each user name is looked up afresh. */
export function refusingAddress(user: string, reason: string) {
  lnurl.behaviour.intercept = (_url, response) => response.end(JSON.stringify({ status: "ERROR", reason }));
  return `${user}@127.0.0.1:${lnurl.port}`;
}

export function useSandbox() {
  beforeAll(async () => {
    lnurl = await startLnurlServer({ invoice: newInvoice });
    service = await startService({ resolverOptions: lnurl.resolverOptions });
  });
  beforeEach(async ({ onTestFailed }) => {
    // An internal error tells its caller only to look in the log.
    onTestFailed(() =>
      console.error(service.logLines.filter((line) => line.includes('"level":"error"')).join("")),
    );
    await service.client.sandbox.reset({});
  });
  afterAll(async () => {
    await service?.close();
    await lnurl?.close();
  });
}
