import type { IncomingMessage, ServerResponse } from "node:http";
import type { Call } from "../call.js";

/** A route that needs the token. It fails by throwing a `SendableError`. */
export interface Route {
  readonly verb: "GET" | "POST";
  readonly path: string;
  /** In logs and metrics. The verb and the path, unless given. */
  readonly name?: string;
  readonly isStream?: boolean;
  serve(request: IncomingMessage, response: ServerResponse, call: Call): Promise<void>;
}
