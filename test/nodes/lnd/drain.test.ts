import { expect, onTestFinished, test } from "vitest";
import { drain } from "../../../src/client/index.js";
import { serveRoutes } from "../scenarios/service.js";
import { startLndNetwork } from "./network.js";
import { BIN_DIR, WHY_SKIPPED } from "./programs.js";

test.skipIf(!BIN_DIR)(
  `the client's loop pays a share by keysend, then drains LND${WHY_SKIPPED}`,
  async () => {
    const network = await startLndNetwork({
      fees: { lsp: { baseMsat: 1000, ppm: 1000 } },
      channels: [
        { from: "wallet", to: "lsp", capacitySat: 200_000, isPrivate: true },
        { from: "lsp", to: "payee", capacitySat: 2_000_000 },
      ],
    });
    onTestFinished(network.close);
    const { client } = await serveRoutes(network.settings("wallet"));
    async function pay(payout) {
      const outcome = await network.pay("wallet", payout);
      return outcome.isPaid ? { status: "paid", feePaidMsat: outcome.feeMsat } : { status: "failed" };
    }
    const [beforeMsat] = await network.sendableMsat("wallet");

    const share = await drain(client, {
      destination: network.nodeId("payee"),
      pay,
      maxSpendMsat: 50_000_000n,
    });
    const shareMsat = share.sentMsat + share.feesPaidMsat;
    expect(share.stop).toBe("SPEND_LIMIT");
    expect(shareMsat).toBeLessThanOrEqual(50_000_000n);
    expect(await network.sendableMsat("wallet")).toEqual([beforeMsat - shareMsat]);

    const rest = await drain(client, { destination: () => network.invoice("payee"), pay });
    expect(rest).toMatchObject({ stop: "DRAINED" });
    expect((await network.sendableMsat("wallet"))[0]).toBeLessThan(3000n);
  },
);
