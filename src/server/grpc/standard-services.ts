import type { DescFile } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import type { Server, ServerDuplexStream, UntypedServiceImplementation } from "@grpc/grpc-js";
import { ReflectionService } from "@grpc/reflection";
import { HealthImplementation } from "grpc-health-check";
import { file_google_rpc_status } from "../../gen/google/rpc/status_pb.js";
import { file_health_v1_health } from "../../gen/health/v1/health_pb.js";
import type { Readiness } from "../../service/readiness.js";
import type { Api } from "../endpoints.js";
import { toStatus } from "./errors.js";
import { authenticate, beginCall } from "./serve-endpoint.js";
import { encode } from "./wire.js";

type Stream = ServerDuplexStream<unknown, unknown>;

/** The server and its services are SERVING while the node can be read; "liveness" always is. */
export function addHealth(server: Server, api: Api, readiness: Readiness): void {
  const health = new HealthImplementation({ liveness: "SERVING" });
  const names = new Set(["", ...api.endpoints.map(({ method }) => method.parent.typeName)]);
  const update = (isReady: boolean): void => {
    for (const name of names) health.setStatus(name, isReady ? "SERVING" : "NOT_SERVING");
  };
  update(readiness.isReady);
  readiness.onChange(update);
  health.addToServer(guardingStreams(server, api, "health"));
}

export function addReflection(server: Server, api: Api): void {
  const withImports = (file: DescFile): DescFile[] => [file, ...file.dependencies.flatMap(withImports)];
  // With google.rpc among them, grpcurl prints an error's reason.
  const served = [
    ...api.endpoints.map(({ method }) => method.parent.file),
    file_health_v1_health,
    file_google_rpc_status,
  ];
  const fileDescriptorProtos = [...new Set(served.flatMap(withImports))].map(({ proto }) =>
    encode(FileDescriptorProtoSchema, proto),
  );
  new ReflectionService({
    all: { format: "Protocol Buffer 3 DescriptorProto", type: {}, fileDescriptorProtos },
  }).addToServer(guardingStreams(server, api, "reflection"));
}

/** Puts a library's streams under our token, our limit and our shutdown. Reflection is all streams. */
function guardingStreams(
  server: Server,
  api: Api,
  kind: "health" | "reflection",
): Pick<Server, "addService"> {
  function guard(method: string, handler: (stream: Stream) => void): (stream: Stream) => void {
    return (stream) => {
      const call = beginCall(stream, method, kind);
      try {
        if (kind !== "health") authenticate(stream, api);
        api.calls.admit(call);
      } catch (error) {
        stream.emit("error", toStatus(api.calls.fail(call, error), call.requestId));
        return;
      }
      stream.once("close", () => api.calls.succeed(call));
      call.signal.addEventListener("abort", () =>
        stream.emit("error", toStatus(call.signal.reason, call.requestId)),
      );
      handler(stream);
    };
  }

  return {
    addService(definition, implementation): void {
      const guarded: UntypedServiceImplementation = { ...implementation };
      for (const [name, { responseStream, originalName = name }] of Object.entries(definition)) {
        const handler = implementation[name] ?? implementation[originalName];
        if (responseStream) guarded[name] = guard(name, handler as (stream: Stream) => void);
      }
      server.addService(definition, guarded);
    },
  };
}
