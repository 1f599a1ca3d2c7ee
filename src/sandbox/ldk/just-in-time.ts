/** An LSP's just-in-time channel, as LSPS2 has it: intercept a payment, open, forward. */
import type { Payment } from "../types.js";
import { openChannel } from "./channels.js";
import { editInvoice } from "./invoice-editor.js";
import { createInvoice } from "./invoices.js";
import { pay } from "./payments.js";
import { u64, unwrap } from "./runtime.js";
import type { World } from "./world.js";

export interface JustInTimeSpec {
  readonly payer: string;
  readonly lsp: string;
  readonly wallet: string;
  /** What arrives. The wallet's reserve is 1,000 sat of it. */
  readonly amountMsat: bigint;
  /** Default 2,000,000. */
  readonly capacitySat?: bigint;
}

export function receiveJustInTime(world: World, spec: JustInTimeSpec): Payment {
  const lsp = world.node(spec.lsp);
  const wallet = world.node(spec.wallet);
  const { amountMsat, capacitySat } = spec;
  const shortChannelId = u64(lsp.manager.get_intercept_scid());
  const hop = { nodeId: lsp.id, shortChannelId, baseFeeMsat: 0, feePpm: 0, cltvDelta: 144 };
  const edits = { singlePart: true, hints: [[hop]] };
  const invoice = editInvoice(
    createInvoice(wallet, { amountMsat }),
    edits,
    wallet.keys.get_node_secret_key(),
  );
  const payment = pay(world, world.node(spec.payer), invoice, {});

  const htlc = lsp.intercepted.pop();
  if (htlc === undefined) return payment;
  const channel = { from: lsp.name, to: wallet.name, capacitySat, private: true, zeroConf: true };
  const channelId = lsp.channel(openChannel(world, channel, true)).get_channel_id();
  const forwardMsat = htlc.expected_outbound_amount_msat;
  unwrap(
    lsp.manager.forward_intercepted_htlc(htlc.intercept_id, channelId, wallet.key, forwardMsat),
    "forward an intercepted payment",
  );
  world.settle();
  return payment;
}
