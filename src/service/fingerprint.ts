/** Equal for equal plain data. Times are left out: they tell when a thing was seen, not what. */
export function fingerprint(data: unknown): string {
  return JSON.stringify(data, function (this: Record<string, unknown>, key: string, value: unknown): unknown {
    if (this[key] instanceof Date) return undefined;
    return typeof value === "bigint" ? value.toString() : value;
  });
}
