import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameReader, toFrame } from "../../../src/node/ldk-server/frames.js";

test("the same messages come out wherever the chunks are cut", () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 40 }), { maxLength: 6 });
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  fc.assert(
    fc.property(messages, sizes, (sent, chunkSizes) => {
      const body = Buffer.concat(sent.map(toFrame));
      const [reader, received] = [new FrameReader(), []];
      for (let at = 0, turn = 0; at < body.length; turn++) {
        const chunk = body.subarray(at, at + chunkSizes[turn % chunkSizes.length]);
        reader.push(chunk, (message) => received.push(new Uint8Array(message)));
        at += chunk.length;
      }
      expect(received).toEqual(sent);
      expect(reader.isMidFrame).toBe(false);
    }),
    { seed: 1 },
  );
});
