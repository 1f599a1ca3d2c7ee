import { expect, test } from "vitest";
import { FIGURE_OF_KIND } from "../../src/core/funds/claim.js";
import { ClaimKindSchema } from "../../src/gen/sendable/v1/funds_pb.js";
import { toFundsMessage } from "../../src/server/funds-message.js";

test("the core's kinds are the proto's, by name and in order", () => {
  const kinds = Object.keys(FIGURE_OF_KIND);
  const message = toFundsMessage({ claims: kinds.map((kind) => ({ kind, amountSat: 1n })) }, 7);
  const named = ClaimKindSchema.values.slice(1);
  expect(message.claims.map(({ kind }) => kind)).toEqual(named.map(({ number }) => number));
  expect(named.map(({ localName }) => localName)).toEqual(
    kinds.map((kind) => kind.replace(/[A-Z]/g, "_$&").toUpperCase()),
  );
});
