import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { parseAddress } from "../../src/config/address.js";
import {
  Flag,
  type Frame,
  headerBlocks,
  isStatusOk,
  PREFACE,
  readFrames,
  Type,
  toFrame,
  windowUpdate,
} from "./frames.js";

export const GET_BALANCE_PATH = "/sendable.v1.BalanceService/GetBalance";
/** An empty message behind gRPC's prefix. */
const EMPTY_REQUEST = Buffer.alloc(5);
/** Far more than all answers in flight, so that flow control never holds a server back. */
const WINDOW_BYTES = 1 << 24;

export interface LoadResult {
  /** Of the calls that ended with gRPC status OK. */
  readonly latenciesMs: number[];
  readonly failed: number;
  readonly elapsedMs: number;
}

/**
 * Calls GetBalance over one connection, writing the frames itself. Even node:http2's client costs more
 * for each call than the bare server does, which would hide the servers' difference; and h2load
 * cannot tell a gRPC error from an answer.
 */
export class LoadGenerator {
  readonly #socket: Socket;
  readonly #headers: { first: Buffer; later: Buffer };
  /** When each open call was sent, by stream id. */
  readonly #open = new Map<number, number>();
  readonly #outbox: Buffer[] = [PREFACE, windowUpdate(WINDOW_BYTES)];
  #nextStreamId = 1;
  #unacknowledgedBytes = 0;
  #onEnd: (isOk: boolean, sentAtMs: number) => void = () => undefined;

  private constructor(socket: Socket, address: string, token: string) {
    this.#socket = socket;
    this.#headers = headerBlocks({
      ":path": GET_BALANCE_PATH,
      ":authority": address,
      "content-type": "application/grpc",
      te: "trailers",
      authorization: `Bearer ${token}`,
    });
    let rest: Buffer = Buffer.alloc(0);
    socket.on("data", (chunk) => {
      rest = readFrames(rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk, (frame) => this.#take(frame));
      this.#flush();
    });
    socket.on("end", () => socket.destroy(new Error(`The server at ${address} hung up.`)));
    this.#flush();
  }

  static async connect(address: string, token: string): Promise<LoadGenerator> {
    const socket = connect({ port: 0, ...parseAddress(address), noDelay: true });
    await once(socket, "connect");
    return new LoadGenerator(socket, address, token);
  }

  /** Keeps `inFlight` calls going for `durationMs`. With 0 ms, it makes that many calls at once. */
  run(inFlight: number, durationMs: number): Promise<LoadResult> {
    const latenciesMs: number[] = [];
    const beganAtMs = performance.now();
    let failed = 0;
    return new Promise((resolve) => {
      this.#onEnd = (isOk, sentAtMs) => {
        const nowMs = performance.now();
        if (isOk) latenciesMs.push(nowMs - sentAtMs);
        else failed += 1;
        if (nowMs - beganAtMs < durationMs) this.#call();
        else if (this.#open.size === 0) resolve({ latenciesMs, failed, elapsedMs: nowMs - beganAtMs });
      };
      while (this.#open.size < inFlight) this.#call();
      this.#flush();
    });
  }

  close(): void {
    this.#socket.destroy();
  }

  #call(): void {
    const streamId = this.#nextStreamId;
    this.#nextStreamId += 2;
    this.#open.set(streamId, performance.now());
    this.#outbox.push(
      toFrame(Type.HEADERS, Flag.END_HEADERS, streamId, this.#headers[streamId === 1 ? "first" : "later"]),
      toFrame(Type.DATA, Flag.END_STREAM, streamId, EMPTY_REQUEST),
    );
  }

  #take(frame: Frame): void {
    const { type, flags, streamId, payload } = frame;
    if (type === Type.DATA) this.#unacknowledgedBytes += payload.length;
    if ((type === Type.SETTINGS || type === Type.PING) && !(flags & Flag.ACK)) {
      this.#outbox.push(toFrame(type, Flag.ACK, 0, type === Type.PING ? payload : Buffer.alloc(0)));
    }
    const sentAtMs = this.#open.get(streamId);
    if (sentAtMs !== undefined && (flags & Flag.END_STREAM || type === Type.RST_STREAM)) {
      this.#open.delete(streamId);
      this.#onEnd(isStatusOk(frame), sentAtMs);
    }
  }

  #flush(): void {
    if (this.#unacknowledgedBytes > WINDOW_BYTES / 2) {
      this.#outbox.push(windowUpdate(this.#unacknowledgedBytes));
      this.#unacknowledgedBytes = 0;
    }
    if (this.#outbox.length > 0) this.#socket.write(Buffer.concat(this.#outbox.splice(0)));
  }
}
