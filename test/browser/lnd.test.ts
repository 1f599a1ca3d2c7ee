import { expect, onTestFinished, test } from "vitest";
import { startLndNetwork } from "../nodes/lnd/network.js";
import { BIN_DIR, WHY_SKIPPED } from "../nodes/lnd/programs.js";
import { serveRoutes } from "../nodes/scenarios/service.js";
import { useBrowser } from "./support/wallet.js";

const open = useBrowser();

test.skipIf(!BIN_DIR)(
  `shows LND's parameters against a real LND${WHY_SKIPPED}`,
  { timeout: 300_000 },
  async () => {
    const network = await startLndNetwork({
      fees: {},
      channels: [{ from: "wallet", to: "lsp", capacitySat: 200_000 }],
    });
    onTestFinished(network.close);
    const { client, log } = await serveRoutes(network.settings("wallet"));
    const { sees, text, paste, parameters } = await open(`http://${/"http":"([^"]+)"/.exec(log())[1]}`);

    const destination = await network.invoice("lsp");
    await paste(destination);
    await sees("#pay-title").toBe("Pay this BOLT 11 invoice through LND");
    const { lndParameters } = (await client.estimateMaxSendable({ destination })).estimate;
    const [channel] = await network.nodes.wallet.channels();
    expect(await parameters()).toEqual({
      fee_limit_msat: String(lndParameters.feeLimitMsat),
      cltv_limit: String(lndParameters.cltvLimit),
      max_parts: String(lndParameters.maxParts),
      max_shard_size_msat: String(lndParameters.maxShardSizeMsat),
      outgoing_chan_ids: channel.chan_id,
    });
    expect(await text("#sandbox")).toBe("");
  },
);
