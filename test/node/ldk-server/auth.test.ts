import { expect, test } from "vitest";
import { authHeader } from "../../../src/node/ldk-server/auth.js";

const KEY = Buffer.from(Array.from({ length: 32 }, (_, index) => index)).toString("hex");

test.each([KEY, KEY.toUpperCase()])("signs an empty request as ldk-server expects, with key %s", (key) => {
  expect(authHeader(key, 1_700_000_000, new Uint8Array(5))).toBe(
    "HMAC 1700000000:8e910463113c7e859952ecd36e6e234bc14e8354daeec0dce79088e26c89e913",
  );
});
