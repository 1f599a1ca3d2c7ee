/** Wrong settings or usage. The message names what is wrong, and the process exits 2. */
export class SettingsError extends Error {
  override readonly name: string = "SettingsError";
}
