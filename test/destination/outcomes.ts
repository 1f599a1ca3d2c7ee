import { expect } from "vitest";
import { SendableError } from "../../src/core/errors.js";

/** Matches a `SendableError` by its reason and a part of its message. */
export const failure = (reason: string, message: string | RegExp = "") =>
  expect.objectContaining({
    name: "SendableError",
    reason,
    message: typeof message === "string" ? expect.stringContaining(message) : expect.stringMatching(message),
  });

/** The value or the `SendableError`. Any other error fails the test. */
export function outcomeOf(run: () => unknown) {
  try {
    return run();
  } catch (error) {
    if (error instanceof SendableError) return error;
    throw error;
  }
}
