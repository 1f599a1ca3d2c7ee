/** Fetches every channel with HTTP/2 alone: signed requests, as many at a time as the service, nothing decoded. */
import { once } from "node:events";
import { connect } from "node:http2";
import type { LdkServerAccess } from "../../src/config/node-access.js";
import { forEachBounded } from "../../src/node/bounded.js";
import { authHeader } from "../../src/node/ldk-server/auth.js";
import { toFrame } from "../../src/node/ldk-server/frames.js";
import { READS_IN_FLIGHT } from "../../src/node/ldk-server/graph/load.js";
import { graphChannelRequest } from "../../src/node/ldk-server/graph-wire.js";

const [{ access, ids }] = (await once(process, "message")) as [{ access: LdkServerAccess; ids: bigint[] }];
const bodies = ids.map((id) => toFrame(graphChannelRequest(id)));
const startedAtMs = performance.now();
const session = connect(`https://${access.address}`, { ca: access.tlsCertPem });
await forEachBounded(bodies, READS_IN_FLIGHT, async (body) => {
  const stream = session.request({
    ":method": "POST",
    ":path": "/api.LightningNode/GraphGetChannel",
    "content-type": "application/grpc+proto",
    te: "trailers",
    "x-auth": authHeader(access.apiKeyHex, Math.floor(Date.now() / 1000), body),
  });
  let length = 0;
  await once(
    stream.end(body).on("data", (chunk: Buffer) => (length += chunk.length)),
    "close",
  );
  if (length === 0) throw new Error("The node refused a call.");
});
process.send?.((performance.now() - startedAtMs) / 1000, () => process.exit());
