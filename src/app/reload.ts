import type { Logger } from "pino";
import { readServerTls, readTokens, type ServerTls } from "../config/credentials.js";
import { SettingsError } from "../config/errors.js";
import type { Values } from "../config/schema.js";
import type { Settings } from "../config/settings.js";
import { dateFault } from "../config/validity.js";
import type { NodeClient } from "../node/node-client.js";
import type { Api, Listening } from "../server/endpoints.js";

type Section = "grpc" | "http";

export interface Reloadable {
  /** As at the start. */
  readonly settings: Settings;
  readonly api: Pick<Api, "tokens" | "calls">;
  readonly listeners: ReadonlyMap<Section, Listening>;
  readonly node: Pick<NodeClient, "reloadCredentials">;
  readonly logger: Logger;
}

/** Whether `reload` takes a new value of this setting. Of the node's, it only reads the same files again. */
export function isReloaded(settingName: string): boolean {
  return /^(auth\.tokens(_file)?|(grpc|http)\.\w+_file)$/.test(settingName);
}

/** Moves to the tokens, certificates and credentials as they are now. Each part moves or stays by itself. */
export function reload({ settings, api, listeners, node, logger }: Reloadable, values: Values): void {
  const reloaded: string[] = [];
  const kept: string[] = [];
  function attempt(part: string, move: () => void): void {
    try {
      move();
      reloaded.push(part);
    } catch (error) {
      kept.push(part);
      const cause = error instanceof SettingsError ? { detail: error.message } : { err: error };
      logger.error(cause, `kept the old ${part}`);
    }
  }

  if (api.tokens.areRequired || values.auth.tokens.length > 0 || values.auth.tokens_file !== "") {
    attempt("tokens", () => {
      api.tokens.replace(newTokens(values));
      api.calls.endStreamsRefusedBy(api.tokens);
    });
  }
  for (const [section, listener] of listeners) {
    const first = settings[section]?.tls;
    if (first === undefined && values[section].tls_cert_file === "") continue;
    attempt(`${section} certificates`, () => listener.replaceTls(newTls(section, values, first)));
  }
  attempt("node credentials", () => node.reloadCredentials());
  logger.info({ reloaded, kept }, "reloaded");
}

function newTokens({ auth }: Values): string[] {
  const tokens = readTokens(auth);
  if (tokens.length > 0) return tokens;
  throw new SettingsError(
    "auth.tokens and auth.tokens_file are unset; serving without a token needs a restart",
  );
}

function newTls(section: Section, values: Values, first: ServerTls | undefined): ServerTls {
  const tls = readServerTls(section, values);
  if (tls === undefined || first === undefined) {
    throw new SettingsError(`${section}.tls_cert_file: turning TLS on or off needs a restart`);
  }
  // Without an authority of ours, OpenSSL would let in any certificate from a public one.
  if ((tls.clientCaPem === undefined) !== (first.clientCaPem === undefined)) {
    throw new SettingsError(`${section}.client_ca_file: turning mutual TLS on or off needs a restart`);
  }
  const fault = dateFault(section, tls, Date.now());
  if (fault !== undefined) throw new SettingsError(fault);
  return tls;
}
