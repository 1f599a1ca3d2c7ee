import { channelsThatCount } from "../core/channel.js";
import { SendableError } from "../core/errors.js";
import type { Snapshot } from "../node/node-client.js";

/** A node dials a lost peer again every few seconds to a minute. */
const RETRY_AFTER_MS = 5000;

/** The channels that count, or an error that says why there is none, and whether waiting may mend it. */
export function requireChannels({ channels }: Snapshot, lspNodeIds: readonly string[]): Snapshot["channels"] {
  const counting = channelsThatCount(channels, lspNodeIds);
  if (counting.length > 0) return counting;
  const mayCount = channelsThatCount(
    channels.map((channel) => ({ ...channel, isUsable: true })),
    lspNodeIds,
  );
  if (mayCount.length > 0) {
    const which = channels.some((channel) => channel.isUsable) ? "No channel with the LSP" : "No channel";
    const why = `${which} is usable: its peer is offline or it is not ready yet. Ask again later.`;
    throw new SendableError("NO_USABLE_CHANNEL", why, { retryAfterMs: RETRY_AFTER_MS });
  }
  throw new SendableError(
    "NO_USABLE_CHANNEL",
    channels.length === 0
      ? "The node has no channel. Open one, or receive a payment through the LSP."
      : "None of the node's channels is with the LSP. Check node.lsp_node_ids.",
  );
}
