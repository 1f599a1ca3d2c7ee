version: v2
inputs:
  - directory: proto
  # Generated only so that reflection can describe the health service.
  - directory: node_modules/grpc-health-check/proto
plugins:
  - local: protoc-gen-es
    out: src/gen
    opt: [target=ts, import_extension=js]
