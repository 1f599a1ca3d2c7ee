import { type ParseArgsConfig, parseArgs } from "node:util";
import { SettingsError } from "../config/errors.js";
import type { Values } from "../config/schema.js";
import { loadValues } from "../config/values.js";
import { messageOf } from "../core/errors.js";
import { quote } from "../core/text.js";

export function parseArguments<const C extends ParseArgsConfig>(config: C): ReturnType<typeof parseArgs<C>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw new SettingsError(`${messageOf(error).split(/\.\s/)[0]}; see sendable --help`);
  }
}

export function wholeNumber(flag: string, text: string, least: bigint, most: bigint): bigint {
  if (/^\d{1,20}$/.test(text) && BigInt(text) >= least && BigInt(text) <= most) return BigInt(text);
  throw new SettingsError(`${flag} must be a whole number from ${least} to ${most}, not ${quote(text)}`);
}

export function settingsFile(configFlag: string | undefined): string | undefined {
  return configFlag ?? (process.env.SENDABLE_CONFIG || undefined);
}

export function valuesFor(configFlag: string | undefined): Values {
  return loadValues(settingsFile(configFlag), process.env);
}
