import { expect, test } from "vitest";
import { Tokens } from "../../src/server/tokens.js";

test.each([6, 251, 252, 253, 1000])("a token of %d characters is accepted only whole and alone", (length) => {
  const token = "s".repeat(length);
  const tokens = new Tokens(["another", token]);
  const near = [token.slice(1), `${token}s`, `${token}\0`, `${token.slice(1)}t`, `${token.slice(1)}é`, ""];
  for (const wrong of [...near, token + "s".repeat(5000)]) {
    expect(() => tokens.check(wrong)).toThrow("not accepted");
    for (const right of [token, "another"]) expect(() => tokens.check(right)).not.toThrow();
  }
});
