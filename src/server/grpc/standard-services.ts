import type { DescFile } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import type { Server, ServerDuplexStream, UntypedServiceImplementation } from "@grpc/grpc-js";
import { ReflectionService } from "@grpc/reflection";
import { HealthImplementation } from "grpc-health-check";
import { file_google_rpc_status } from "../../gen/google/rpc/status_pb.js";
import { file_health_v1_health } from "../../gen/health/v1/health_pb.js";
import type { Api } from "../endpoints.js";
import { toStatus } from "./errors.js";
import { authenticate, beginCall } from "./serve-endpoint.js";
import { encode } from "./wire.js";

type Stream = ServerDuplexStream<unknown, unknown>;

/**
 * The server and its services are SERVING while the node can be read, and "routes" once its graph has
 * loaded too. "liveness" always is.
 */
export function addHealth(server: Server, api: Api): void {
  const health = new HealthImplementation({ liveness: "SERVING" });
  const states = new Map<string, { readonly isReady: boolean }>([
    ["", api.readiness],
    ...api.endpoints.map(({ method }) => [method.parent.typeName, api.readiness] as const),
    ["routes", api.routesReadiness],
  ]);
  const told = new Map<string, boolean>();
  const update = (): void => {
    for (const [name, { isReady }] of states) {
      if (told.get(name) !== isReady) health.setStatus(name, isReady ? "SERVING" : "NOT_SERVING");
      told.set(name, isReady);
    }
  };
  update();
  api.routesReadiness.onChange(update);
  health.addToServer(guardingStreams(server, api, "health", update));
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
  beforeCall?: () => void,
): Pick<Server, "addService"> {
  function guard(method: string, handler: (stream: Stream) => void): (stream: Stream) => void {
    return (stream) => {
      const call = beginCall(stream, method, kind);
      try {
        if (kind !== "health") authenticate(stream, call, api);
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
      const guarded: UntypedServiceImplementation = {};
      for (const [name, { responseStream, originalName = name }] of Object.entries(definition)) {
        const given = (implementation[name] ?? implementation[originalName]) as (...args: unknown[]) => void;
        const handler = (...args: unknown[]): void => {
          beforeCall?.();
          given(...args);
        };
        guarded[name] = responseStream ? guard(name, handler) : handler;
      }
      server.addService(definition, guarded);
    },
  };
}
