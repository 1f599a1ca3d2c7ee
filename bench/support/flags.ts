/** Ends the run over a flag that cannot be used. */
export function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

export function wholeNumber(flag: string, text: string, least: number, most = 2 ** 31): number {
  const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
  return value >= least && value <= most
    ? value
    : refuse(`--${flag} takes a whole number from ${least} to ${most}.`);
}
