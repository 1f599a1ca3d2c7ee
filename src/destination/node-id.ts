import { hex } from "@scure/base";
import { invalid } from "./errors.js";
import { isPublicKey } from "./public-key.js";

const NODE_ID_DIGITS = 66;

export function looksLikeNodeId(text: string): boolean {
  return /^[0-9a-f]{66}(@|$)/i.test(text);
}

/** The key of `id` or `id@host:port`. The host is never contacted: payments travel over channels. */
export function parseNodeId(text: string): string {
  const nodeId = text.slice(0, NODE_ID_DIGITS).toLowerCase();
  if (!looksLikeNodeId(text) || !isPublicKey(hex.decode(nodeId))) {
    throw invalid("The node id is not a valid public key. Copy it again.");
  }
  if (!/^(@[\w.:[\]-]+)?$/.test(text.slice(NODE_ID_DIGITS))) {
    throw invalid("The node id is not followed by @host:port. Give the 66 hex digits alone.");
  }
  return nodeId;
}
