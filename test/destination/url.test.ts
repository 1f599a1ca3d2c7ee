import { expect, it } from "vitest";
import { parseUrl } from "../../src/destination/url.js";

const base = new URL("https://pay.example/");

it.each(["https://", " HTTPS:\\\\", "wss:", "//", "\\/", "https:/\t/", "\u0001https://"])(
  "refuses an overlong host after %j, however URL would find it",
  (start) => {
    const text = `${start}${"é".repeat(261)}/`;
    expect(new URL(text, base).hostname).toMatch(/^xn--/);
    expect(parseUrl(text, base)).toBeUndefined();
  },
);

it("takes a long path, up to the length limit", () => {
  expect(parseUrl(`/${"a".repeat(8191)}`, base)?.host).toBe("pay.example");
  expect(parseUrl(`/${"a".repeat(8192)}`, base)).toBeUndefined();
});
