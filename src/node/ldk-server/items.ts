import type { Skip, Unreadable } from "./api.js";
import { BadResponse } from "./failures.js";

export const SKIP_NOTHING: Skip = ({ error }) => {
  throw error;
};

/** Reads one item of an answer. One that is garbled or unknown goes to `skip`, and gives undefined. */
export function readItem<T>(
  about: Pick<Unreadable, "item" | "channel">,
  skip: Skip,
  read: () => T,
): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BadResponse)) throw error;
    skip({ ...about, detail: error.what, error });
    return undefined;
  }
}
