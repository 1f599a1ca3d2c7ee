import * as ldk from "lightningdevkit";
import type { Block, Chain } from "./chain.js";
import { FEERATE_SAT_PER_KW, fromHex, toHex, unwrap } from "./runtime.js";

/** LDK's sweeper goes on listing an output for this long after its sweep has confirmed. */
const PRUNE_DELAY_BLOCKS = 4038;

/** An output of a closed channel on its way into the wallet. */
export interface Sweep {
  readonly channelId: string;
  readonly amountSat: bigint;
  readonly broadcast?: { readonly txid: string; readonly height: number };
  readonly confirmedIn?: Block;
}

interface TrackedOutput extends Sweep {
  readonly descriptor: ldk.SpendableOutputDescriptor;
  broadcast?: Sweep["broadcast"];
}

/** A node's on-chain wallet, and the sweeper that fills it as ldk-node's does. */
export class OnchainWallet {
  readonly scriptHex: string;
  private readonly keys: ldk.KeysManager;
  private readonly chain: Chain;
  private readonly tracked: TrackedOutput[] = [];

  constructor(keys: ldk.KeysManager, chain: Chain) {
    this.keys = keys;
    this.chain = chain;
    const script = keys.as_SignerProvider().get_destination_script(new Uint8Array(32));
    this.scriptHex = toHex(unwrap<Uint8Array>(script, "derive an address"));
  }

  balance(): { confirmedSat: bigint; unconfirmedSat: bigint } {
    return this.chain.balanceOf(this.scriptHex);
  }

  /** A static output already pays the wallet's own address, so it needs no sweep. */
  track(channelId: string, descriptor: ldk.SpendableOutputDescriptor): void {
    const output =
      descriptor instanceof ldk.SpendableOutputDescriptor_DelayedPaymentOutput
        ? descriptor.delayed_payment_output
        : descriptor instanceof ldk.SpendableOutputDescriptor_StaticPaymentOutput
          ? descriptor.static_payment_output
          : undefined;
    if (output !== undefined)
      this.tracked.push({ channelId, descriptor, amountSat: output.get_output().value });
  }

  /** Spends each output that is not yet on its way. */
  sweep(): void {
    for (const output of this.tracked.filter(({ broadcast }) => broadcast === undefined)) {
      const spend = this.keys
        .as_OutputSpender()
        .spend_spendable_outputs(
          [output.descriptor],
          [],
          fromHex(this.scriptHex),
          FEERATE_SAT_PER_KW,
          ldk.Option_u32Z.constructor_none(),
        );
      // An output too small to pay for its own sweep stays pending, as it does on a real node.
      if (!(spend instanceof ldk.Result_TransactionNoneZ_OK)) continue;
      output.broadcast = { txid: this.chain.broadcast(spend.res).txid, height: this.chain.tip.height };
    }
  }

  sweeps(): Sweep[] {
    return this.tracked
      .map(({ channelId, amountSat, broadcast }): Sweep => {
        return {
          channelId,
          amountSat,
          broadcast,
          confirmedIn: broadcast && this.chain.blockOf(broadcast.txid),
        };
      })
      .filter(
        ({ confirmedIn }) => !confirmedIn || this.chain.tip.height < confirmedIn.height + PRUNE_DELAY_BLOCKS,
      );
  }
}
