export const USAGE = `Sendable tells the most that a Lightning node can withdraw right now.

Usage:
  sendable serve [--config FILE]     serve the node named in the settings; SIGHUP reads its secrets again
  sendable serve --sandbox           serve an embedded network of real LDK nodes, with play money
  sendable check [--config FILE]     try the settings, the node and the destination, without serving
  sendable balance                   ask a running service what it holds and can send
  sendable estimate [DESTINATION]    ask it for the most that can be sent there
  sendable quote [DESTINATION]       ask it what a given amount costs to send there
  sendable health [--config FILE]    exit 0 if the service on this machine is alive

Options of balance, estimate and quote:
  --json                  print the response as JSON
  --address HOST:PORT     the service (or SENDABLE_ADDRESS); by default the settings' grpc.listen
  --config FILE           take the address, TLS and token from the service's settings
  --token-file FILE       the bearer token (or SENDABLE_TOKEN)
  --tls                   use TLS, trusting the system's authorities
  --ca-file FILE          use TLS, trusting this authority
  --cert-file FILE, --key-file FILE
                          the client certificate for mutual TLS
  --timeout-ms N          the deadline; 15000 by default

Options of estimate and quote:
  --strategy NAME         reliable (the default) or tight
  --max-spend-msat N      a bound on amount plus fees
  --max-fee-msat N        a bound on fees
  --max-parts N           a bound on the number of parts
  --max-cltv-delta N      a bound on the blocks that the money may be locked for
  --failed-attempt AMOUNT_MSAT:FEE_BUDGET_MSAT
                          an earlier answer that was paid and failed; repeat it for each

Options of estimate:
  --min-success-probability P
                          lower the amount until it has this chance, from 0 to 1

Options of quote:
  --amount-sat N, --amount-msat N
                          what is to arrive, unless the destination fixes it

SENDABLE_CONFIG stands for --config. Exit codes: 0 done, 1 failed, 2 wrong usage or settings.
`;
