// Writes scores as LDK does, for shapes that no recorded export has.
const uint = (value, bytes) =>
  Buffer.from(
    BigInt(value)
      .toString(16)
      .padStart(2 * bytes, "0"),
    "hex",
  );

function bigSize(value) {
  if (value < 0xfd) return uint(value, 1);
  return value <= 0xffff
    ? Buffer.concat([uint(0xfd, 1), uint(value, 2)])
    : Buffer.concat([uint(0xfe, 1), uint(value, 4)]);
}

const sized = (bytes) => Buffer.concat([bigSize(bytes.length), bytes]);
const block = (records) =>
  sized(Buffer.concat(records.flatMap(([type, value]) => [bigSize(type), sized(value)])));
const time = (secs) => Buffer.concat([uint(secs, 8), uint(0, 4)]);

/** `buckets` maps an index to its weight. */
function history(buckets) {
  const bytes = Buffer.alloc(64);
  for (const [index, weight] of Object.entries(buckets)) bytes.writeUInt16BE(weight, 2 * Number(index));
  return block([[0, bytes]]);
}

/** An entry's `edit` may change its records. */
export function encodeScores(entries) {
  const channels = entries.map(
    ({
      id,
      min = 0,
      max = 0,
      at = 0,
      dataPointAt = at,
      minHistory = {},
      maxHistory = {},
      edit = (all) => all,
    }) =>
      Buffer.concat([
        uint(id, 8),
        block(
          edit([
            [0, uint(min, 8)],
            [2, uint(max, 8)],
            [4, time(at)],
            [5, history(minHistory)],
            [7, history(maxHistory)],
            [9, time(at)],
            [11, time(dataPointAt)],
          ]),
        ),
      ]),
  );
  const { length } = entries;
  const count = length < 0xffff ? [uint(length, 2)] : [uint(0xffff, 2), uint(length - 0xffff, 8)];
  return block([[0, Buffer.concat([...count, ...channels])]]);
}

/** Each channel as `[id, min offset, max offset]`. */
export const boundsOf = (scores) =>
  Array.from(scores.shortChannelIds, (id, row) => [id, scores.minOffsetMsat[row], scores.maxOffsetMsat[row]]);

/** A channel's two histories, without their empty buckets. */
export const historiesOf = (scores, row) =>
  [2 * row, 2 * row + 1].map((index) =>
    Object.fromEntries(
      [...scores.histories.subarray(32 * index, 32 * index + 32).entries()].filter(
        ([, weight]) => weight > 0,
      ),
    ),
  );
