import { dirname, resolve } from "node:path";
import convict from "convict";
import { messageOf } from "../core/errors.js";
import { quote } from "../core/text.js";
import { SettingsError } from "./errors.js";
import { namesSecret } from "./files.js";
import { SCHEMA, SETTINGS, type SettingEntry, type Values } from "./schema.js";
import { codePointName, readToml, type Table } from "./toml.js";

export type Environment = Readonly<Record<string, string | undefined>>;

/** Read by the commands, not by the service. */
const COMMAND_VARIABLES = ["SENDABLE_CONFIG", "SENDABLE_ADDRESS", "SENDABLE_TOKEN"];

for (const { name, envName, format } of SETTINGS) {
  convict.addFormat({
    name,
    coerce: format.fromText,
    // The file is checked before it is loaded, so what fails here came from the environment.
    validate(value: unknown): void {
      if (!format.accepts(value)) throw new Error(`${envName} must be ${format.expected}`);
    },
  });
}

/** The defaults, overridden by the TOML file, overridden by the environment; every value checked. */
export function loadValues(file: string | undefined, env: Environment): Values {
  const table = file === undefined ? {} : readToml(file);
  const faults = [...faultsInFile(table), ...faultsInEnvironment(env)];
  if (faults.length > 0) throw new SettingsError(faults.join("\n"));
  if (file !== undefined) resolvePaths(table, dirname(file));

  const schema: Record<string, Record<string, convict.SchemaObj>> = {};
  for (const { section, key, name, envName, secret, default: value } of SETTINGS) {
    schema[section] = {
      ...schema[section],
      [key]: { format: name, default: value, env: envName, sensitive: secret },
    };
  }
  const overrides = overridesIn(env);
  dropOverriddenTwins(table, overrides);
  const config = convict<Table>(schema, { env: overrides, args: [] });
  try {
    return config.load(table).validate({ allowed: "strict" }).getProperties() as Values;
  } catch (error) {
    throw new SettingsError(messageOf(error));
  }
}

/**
 * Templates set a variable that has no value to the empty string. That must not erase a token or a
 * destination given in the file, so it counts as not set. Only for `http.listen` does it mean "off".
 */
function overridesIn(env: Environment): Record<string, string> {
  const overrides: Record<string, string> = {};
  for (const { name, envName, format } of SETTINGS) {
    const texts = [
      env[envName],
      name === "max_withdrawable.destination" ? env.WITHDRAWAL_DESTINATION : undefined,
    ];
    const emptyIsUnset = name !== "http.listen" && format.accepts(format.fromText(""));
    const text = texts.find((each) => each !== undefined && !(emptyIsUnset && each.trim() === ""));
    if (text !== undefined) overrides[envName] = text;
  }
  return overrides;
}

/** A secret can be given itself or as a file. Either one in the environment overrides both in the file. */
function dropOverriddenTwins(table: Table, overrides: Environment): void {
  for (const { section, key, envName } of SETTINGS) {
    const twin = key.endsWith("_file") ? key.slice(0, -"_file".length) : `${key}_file`;
    if (envName in overrides) delete (table[section] as Table | undefined)?.[twin];
  }
}

function* faultsInFile(table: Table): Iterable<string> {
  for (const [section, keys] of Object.entries(table)) {
    if (!Object.hasOwn(SCHEMA, section)) {
      const home = SETTINGS.find((entry) => entry.key === section);
      const fix = home
        ? `it belongs under [${home.section}]`
        : `the sections are ${Object.keys(SCHEMA).join(", ")}`;
      yield `${quote(section)} is not a section; ${fix}`;
    } else if (typeof keys !== "object" || keys === null || Array.isArray(keys) || keys instanceof Date) {
      yield `${section} must be a section, written [${section}]`;
    } else {
      yield* faultsInSection(section, keys);
    }
  }
}

function* faultsInSection(section: string, keys: object): Iterable<string> {
  const known = SETTINGS.filter((entry) => entry.section === section);
  for (const [key, value] of Object.entries(keys)) {
    const entry = known.find((candidate) => candidate.key === key);
    if (entry === undefined) {
      yield `${quote(`${section}.${key}`)} is not a setting; [${section}] takes ${known.map((k) => k.key).join(", ")}`;
    } else if (!entry.format.accepts(value)) {
      yield `${entry.name} must be ${entry.format.expected}${shownValue(entry, value)}`;
    }
  }
}

function shownValue(entry: SettingEntry, value: unknown): string {
  const unseen = /\p{Cf}|(?! )\p{Zs}/u.exec(JSON.stringify(value))?.[0].codePointAt(0);
  if (unseen !== undefined) return `; it holds the unseen character ${codePointName(unseen)}, so retype it`;
  if (entry.secret || namesSecret(entry.key)) return "";
  const shown = typeof value === "number" ? value : JSON.stringify(value).slice(0, 200);
  const isQuotedNumber = typeof value === "string" && typeof entry.format.fromText(value) === "number";
  return `, not ${shown}${isQuotedNumber ? "; drop the quotes" : ""}`;
}

function* faultsInEnvironment(env: Environment): Iterable<string> {
  const known = new Set([...SETTINGS.map((entry) => entry.envName), ...COMMAND_VARIABLES]);
  for (const [name, value] of Object.entries(env)) {
    if (value === undefined || !name.startsWith("SENDABLE_") || known.has(name) || isServiceLink(name, value))
      continue;
    const siblings = [...known].filter((other) => other.split("_")[1] === name.split("_")[1]);
    const fix =
      siblings.length > 0 ? `there are ${siblings.join(", ")}` : "the form is SENDABLE_<SECTION>_<KEY>";
    yield `${quote(name)} in the environment is not a setting; ${fix}`;
  }
}

/** Kubernetes sets such variables for every Service whose name begins with "sendable". */
function isServiceLink(name: string, value: string): boolean {
  return /_SERVICE_(HOST|PORT)|_PORT_\d+_/.test(name) || (name.endsWith("_PORT") && value.includes("://"));
}

function resolvePaths(table: Table, folder: string): void {
  for (const { section, key, format } of SETTINGS) {
    const keys = table[section] as Table | undefined;
    const value = keys?.[key];
    if (keys && typeof value === "string" && format.isPath?.(value.trim())) {
      keys[key] = resolve(folder, value.trim());
    }
  }
}
