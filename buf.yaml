version: v2
modules:
  - path: proto
lint:
  use: [STANDARD]
  # Names that the gRPC error model and LND's wire format fix.
  ignore: [proto/google, proto/lnrpc, proto/routerrpc]
breaking:
  use: [FILE]
  # Our descriptions of the nodes' APIs are not APIs that we offer.
  ignore: [proto/ldkserver, proto/lnrpc, proto/routerrpc]
