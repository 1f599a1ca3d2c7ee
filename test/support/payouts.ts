import { serveWallet, startNetwork } from "./ldk-network.js";

/** The service on "wallet" in a network of real LDK nodes, and an orchestrator that pays its answers as given. */
export async function startPayouts(channels, networkSpec = {}) {
  const nodes = channels.flatMap(({ from, to }) => [from, to]);
  const [first, ...later] = inBatches(channels);
  const net = await startNetwork(first, { ...networkSpec, nodes });
  for (const batch of later) {
    for (const channel of batch) net.openChannel(channel);
    net.mine(batch === later.at(-1) ? 7 : 1);
  }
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

/** A node accepts no more than four unconfirmed channels from one peer. */
function inBatches(channels) {
  const batches = [];
  channels.forEach((channel, index) => {
    const earlier = channels
      .slice(0, index)
      .filter(({ from, to }) => from === channel.from && to === channel.to);
    const batch = Math.floor(earlier.length / 4);
    batches[batch] = [...(batches[batch] ?? []), channel];
  });
  return batches;
}
