version: v2
modules:
  - path: proto
lint:
  use: [STANDARD]
  # Google's names, fixed by the gRPC error model.
  ignore: [proto/google]
breaking:
  use: [FILE]
  # Our description of the node's API is not an API that we offer.
  ignore: [proto/ldkserver]
