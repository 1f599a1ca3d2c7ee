/** How LND cuts a payment into shards (routing/payment_session.go). */
import { type Edge, roomForPartsMsat } from "../../graph/edge.js";

/** LND never halves a shard to less than this. A remainder may be smaller. */
const MIN_SHARD_MSAT = 10_000_000;

/** A shard on one of our channels. */
export interface Sent {
  readonly channel: Pick<Edge, "maximumMsat" | "allowance">;
  readonly deliveredMsat: number;
  /** With its fees. */
  readonly takenMsat: number;
}

/** The size that LND tries next when a shard has no route, or undefined if it gives up. */
export function halved(shardMsat: number, partsSent: number, maxParts: number): number | undefined {
  const halfMsat = Math.floor(shardMsat / 2);
  return partsSent + 1 >= maxParts || halfMsat < MIN_SHARD_MSAT ? undefined : halfMsat;
}

/**
 * Whether a payment arrives however LND's threads are timed. A channel takes its HTLCs from a queue, so
 * the router may not yet see the last ones in its balance. It then sends a shard to the wrong channel,
 * and goes on to the next before that one has come back. The order changes, and what fitted may not.
 */
export function isRaceProof(shards: readonly Sent[], shardMsat: number): boolean {
  return shards.length < 3 || fitInAnyOrder(shards, shardMsat) || haveOneCourse(shards, shardMsat);
}

/** So it is where the channels have a place of full size for every shard. */
function fitInAnyOrder(shards: readonly Sent[], shardMsat: number): boolean {
  const full = shards.slice(0, -1);
  if (full.some(({ deliveredMsat }) => deliveredMsat !== shardMsat)) return false;
  const dearestMsat = Math.max(...full.map(({ takenMsat }) => takenMsat));
  const sizesMsat = new Map(shards.map(({ channel }) => [channel, dearestMsat]));
  for (const { channel, takenMsat } of full) sizesMsat.set(channel, takenMsat);
  let places = 0;
  for (const [channel, sizeMsat] of sizesMsat) places += placesFor(channel, sizeMsat, shards.length);
  return places >= shards.length;
}

/** How many HTLCs of one size a channel takes, up to `most`. */
export function placesFor(channel: Sent["channel"], takenMsat: number, most: number): number {
  let count = 0;
  while (count < most && (count + 1) * takenMsat <= roomForPartsMsat(channel, count + 1)) count++;
  return count;
}

/** So it is where no outdated balance misleads the router, except into sending all that is left: that comes back whole. */
function haveOneCourse(shards: readonly Sent[], shardMsat: number): boolean {
  /** For each channel that has been used, its room before each of its HTLCs and after the last. */
  const used = new Map<Sent["channel"], { roomsMsat: number[]; usedMsat: number; rate: number }>();
  let leftMsat = shards.reduce((total, shard) => total + shard.deliveredMsat, 0);
  for (const { channel, deliveredMsat, takenMsat } of shards.slice(0, -1)) {
    const own = used.get(channel) ?? { roomsMsat: [channel.maximumMsat], usedMsat: 0, rate: 1 };
    const ownRoomMsat = own.roomsMsat[own.roomsMsat.length - 1];
    for (const [other, { roomsMsat, rate }] of used) {
      const roomMsat = roomsMsat[roomsMsat.length - 1];
      for (const seenMsat of roomsMsat.slice(0, -1)) {
        // A size that fits the true balance and was not sent has no route further on.
        const misleads = (sizeMsat: number): boolean =>
          rate * sizeMsat <= seenMsat + 1 && rate * sizeMsat > roomMsat;
        let sizeMsat = Math.min(leftMsat, shardMsat);
        while (sizeMsat > deliveredMsat && !misleads(sizeMsat)) sizeMsat = Math.floor(sizeMsat / 2);
        if (sizeMsat === leftMsat) continue;
        if (sizeMsat > deliveredMsat || (other !== channel && seenMsat >= ownRoomMsat)) return false;
      }
    }
    own.usedMsat += takenMsat;
    own.rate = takenMsat / deliveredMsat;
    own.roomsMsat.push(roomForPartsMsat(channel, own.roomsMsat.length + 1) - own.usedMsat);
    used.set(channel, own);
    leftMsat -= deliveredMsat;
  }
  return true;
}
