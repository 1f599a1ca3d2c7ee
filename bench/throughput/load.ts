import { once } from "node:events";
import { type ClientHttp2Session, connect, type OutgoingHttpHeaders } from "node:http2";

export const GET_BALANCE_PATH = "/sendable.v1.BalanceService/GetBalance";
/** A gRPC frame that holds an empty message. */
const EMPTY_REQUEST = Buffer.alloc(5);

export interface LoadResult {
  /** Of the calls that ended with gRPC status OK. */
  readonly latenciesMs: number[];
  readonly failed: number;
  readonly elapsedMs: number;
}

/**
 * Calls GetBalance over plain HTTP/2 and decodes nothing. A full gRPC client costs more than the
 * servers under test, so it would measure itself.
 */
export class LoadGenerator {
  readonly #session: ClientHttp2Session;
  readonly #headers: OutgoingHttpHeaders;

  private constructor(session: ClientHttp2Session, token: string) {
    this.#session = session;
    this.#headers = {
      ":method": "POST",
      ":path": GET_BALANCE_PATH,
      "content-type": "application/grpc",
      te: "trailers",
      authorization: `Bearer ${token}`,
    };
  }

  static async connect(address: string, token: string): Promise<LoadGenerator> {
    const session = connect(`http://${address}`);
    await once(session, "connect");
    return new LoadGenerator(session, token);
  }

  /** Keeps `inFlight` calls going for `durationMs`. With 0 ms, it makes that many calls at once. */
  run(inFlight: number, durationMs: number): Promise<LoadResult> {
    const latenciesMs: number[] = [];
    const beganAtMs = performance.now();
    let [failed, callers] = [0, inFlight];
    return new Promise((resolve) => {
      const call = (): void => {
        const sentAtMs = performance.now();
        const stream = this.#session.request(this.#headers);
        let isOk = false;
        stream.on("trailers", (trailers) => {
          isOk = trailers["grpc-status"] === "0";
        });
        stream.on("error", () => undefined);
        stream.on("close", () => {
          const nowMs = performance.now();
          if (isOk) latenciesMs.push(nowMs - sentAtMs);
          else failed += 1;
          if (nowMs - beganAtMs < durationMs) call();
          else if (--callers === 0) resolve({ latenciesMs, failed, elapsedMs: nowMs - beganAtMs });
        });
        stream.resume().end(EMPTY_REQUEST);
      };
      for (let caller = 0; caller < inFlight; caller++) call();
    });
  }

  close(): void {
    this.#session.destroy();
  }
}
