import { type Metadata, type ServerInterceptor, status } from "@grpc/grpc-js";
import { requestTooLarge } from "../codecs.js";
import type { Api } from "../endpoints.js";
import { toStatus } from "./errors.js";
import { beginCall } from "./serve-endpoint.js";
import { pathOf } from "./wire.js";

/**
 * Gives a request that is too large a reason, a log line and a count. grpc-js refuses one by its length,
 * before it is held and beneath every handler and interceptor, so the only place to hear of it is the
 * innermost call's own `sendStatus`.
 */
export function explainingOversized({ endpoints, calls }: Api): ServerInterceptor {
  const byPath = new Map(endpoints.map((endpoint) => [pathOf(endpoint.method), endpoint]));
  return ({ path }, innermost) => {
    const endpoint = byPath.get(path);
    const send = innermost.sendStatus.bind(innermost);
    innermost.sendStatus = (sent): void => {
      // Our own RESOURCE_EXHAUSTED has details.
      if (sent.code !== status.RESOURCE_EXHAUSTED || sent.metadata || !endpoint) {
        send(sent);
        return;
      }
      const incoming = innermost as unknown as { metadata: Metadata };
      const call = beginCall(incoming, endpoint.method.name, endpoint.isStream ? "stream" : "unary");
      send(toStatus(calls.fail(call, requestTooLarge()), call.requestId));
    };
    return innermost as ReturnType<ServerInterceptor>;
  };
}
