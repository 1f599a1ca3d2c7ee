import { serveWallet, startNetwork } from "./ldk-network.js";

/** The service on "wallet" in a network of real LDK nodes, and an orchestrator that pays its answers as given. */
export async function startPayouts(channels, networkSpec = {}) {
  const net = await startNetwork(channels, networkSpec);
  const service = await serveWallet(net);
  const { client } = service;
  return {
    ...service,
    net,
    ask: async (request = {}) => (await client.estimateMaxSendable(request)).estimate,
    quote: async (request) => (await client.quotePayout(request)).estimate,
    /** An answer with no destination is paid to a fresh invoice of "payee". */
    pay: (answer) => net.pay("wallet", answer.payTo?.text ?? net.createInvoice("payee"), answer),
    leftMsat: () =>
      net.channels("wallet").reduce((sum, channel) => sum + channel.nextOutboundHtlcLimitMsat, 0n),
  };
}
