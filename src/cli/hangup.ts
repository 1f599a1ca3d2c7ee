import { isatty } from "node:tty";
import { isDeepStrictEqual } from "node:util";
import type { Logger } from "pino";
import type { App } from "../app/app.js";
import { isReloaded } from "../app/reload.js";
import { SETTINGS, type Values, valueIn } from "../config/schema.js";
import { messageOf } from "../core/errors.js";

export interface HangupOptions {
  readonly starting: Promise<Pick<App, "reload">>;
  /** The settings at the start. */
  readonly values: Values;
  readonly readValues: () => Values;
  readonly logger: Logger;
}

/**
 * Reloads on each SIGHUP, from the moment of this call: one that comes during the start waits for it.
 * A terminal sends the same signal as it closes, and then this resolves, so that nothing runs on unseen.
 */
export function reloadOnHangup({ starting, values, readValues, logger }: HangupOptions): Promise<string> {
  const hadTerminal = isatty(process.stderr.fd);
  let latest = values;

  function reload(app: Pick<App, "reload">): void {
    try {
      latest = readValues();
    } catch (error) {
      logger.error({ detail: messageOf(error) }, "kept the old settings");
    }
    const settings = SETTINGS.filter(
      (entry) =>
        !isReloaded(entry.name) && !isDeepStrictEqual(valueIn(entry, values), valueIn(entry, latest)),
    ).map(({ name }) => name);
    if (settings.length > 0) logger.warn({ settings }, "these settings change only at a restart");
    app.reload(latest);
  }

  return new Promise((resolve) => {
    process.on("SIGHUP", (signal) => {
      if (hadTerminal && !isatty(process.stderr.fd)) resolve(signal);
      else starting.then(reload, () => undefined);
    });
  });
}
