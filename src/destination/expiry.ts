/** The end of the year 9999, the last time that a protobuf `Timestamp` can hold. */
const LAST_SECOND = 253_402_300_799n;

/** The date of an expiry, or undefined for one so far off that it means "never". */
export function expiryDate(unixSeconds: bigint): Date | undefined {
  return unixSeconds > LAST_SECOND ? undefined : new Date(Number(unixSeconds) * 1000);
}
