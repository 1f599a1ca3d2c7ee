import type { ClientHttp2Session, ClientHttp2Stream } from "node:http2";
import { abortable } from "./abortable.js";
import { authHeader } from "./auth.js";
import { Connection } from "./connection.js";
import type { DialOptions } from "./dial.js";
import { badResponse, closed, connectionLost, timedOut } from "./failures.js";
import { toFrame } from "./frames.js";
import { readReply } from "./reply.js";

const PATH_PREFIX = "/api.LightningNode/";

export interface TransportOptions extends DialOptions {
  readonly apiKeyHex: string;
}

/** Signed gRPC calls to ldk-server, in bytes, each within the timeout. */
export class Transport {
  readonly #options: TransportOptions;
  readonly #connection: Connection;
  /** The method is not signed, so all empty requests of one second carry the same header. */
  #emptyRequestAuth = { unixSeconds: -1, header: "" };

  constructor(options: TransportOptions) {
    this.#options = options;
    this.#connection = new Connection(options);
  }

  /** One request and one answer. Every call is a read, so one whose connection breaks is sent once more. */
  unary(method: string, request: Uint8Array, signal?: AbortSignal): Promise<Buffer> {
    return abortable(signal, (resolve, reject) => {
      // An abort frees the caller but not this timer: a silent connection must be found out even if
      // every caller gives up early.
      let sent: { session: ClientHttp2Session; stream: ClientHttp2Stream } | undefined;
      let isOver = false;
      const fail = (error: unknown): void => {
        isOver = true;
        clearTimeout(timer);
        reject(error);
      };
      const timer = setTimeout(() => {
        fail(this.#timedOut());
        if (sent === undefined) return;
        this.#connection.retire(sent.session);
        sent.stream.destroy();
      }, this.#options.timeoutMs);

      const attempt = (mayRetry: boolean): void =>
        this.#withSession(fail, (session) => {
          if (isOver) return;
          let answer: Buffer | undefined;
          sent = { session, stream: this.#send(session, method, request) };
          readReply(sent.stream, {
            onOpen: () => undefined,
            onMessage: (message) => {
              if (answer !== undefined) throw badResponse("it holds more than one message");
              answer = message;
            },
            onEnd: () => {
              if (answer === undefined) return fail(badResponse("it holds no message"));
              clearTimeout(timer);
              resolve(answer);
            },
            onFailure: fail,
            onBreak: (cause) => {
              this.#connection.retire(session);
              if (mayRetry && !isOver) attempt(false);
              else fail(this.#lost(cause));
            },
          });
        });
      attempt(true);
    });
  }

  /** A server stream. It has no heartbeat of its own, so the connection is pinged while it lasts. */
  async subscribe(method: string, onMessage: () => void, signal: AbortSignal): Promise<void> {
    let session: ClientHttp2Session | undefined;
    let stream: ClientHttp2Stream | undefined;
    let heartbeat: NodeJS.Timeout | undefined;
    let isOver = false;
    try {
      await abortable<void>(signal, (resolve, reject) => {
        let wasHeard = false;
        const hear = (error?: Error | null): void => {
          wasHeard ||= !error;
        };
        heartbeat = setInterval(() => {
          if (wasHeard && session?.destroyed === false) {
            wasHeard = false;
            // A session that is winding down cancels pings, and is cut soon anyway.
            session.ping(hear);
            return;
          }
          if (session) this.#connection.retire(session);
          reject(this.#timedOut());
        }, this.#options.timeoutMs);
        this.#withSession(reject, (opened) => {
          if (isOver) return;
          session = opened;
          stream = this.#send(opened, method, new Uint8Array());
          const onBreak = (cause: unknown): void => reject(this.#lost(cause));
          readReply(stream, { onOpen: hear, onMessage, onEnd: resolve, onFailure: reject, onBreak });
        });
      });
    } finally {
      isOver = true;
      clearInterval(heartbeat);
      stream?.destroy();
    }
  }

  close(): void {
    this.#connection.close();
  }

  /** Runs `use` in this very tick if the connection is up, which it nearly always is. */
  #withSession(fail: (error: unknown) => void, use: (session: ClientHttp2Session) => void): void {
    const guarded = (session: ClientHttp2Session): void => {
      try {
        use(session);
      } catch (cause) {
        this.#connection.retire(session);
        fail(this.#lost(cause));
      }
    };
    const session = this.#connection.ready();
    if (session) guarded(session);
    else this.#connection.open().then(guarded, fail);
  }

  #send(session: ClientHttp2Session, method: string, request: Uint8Array): ClientHttp2Stream {
    const body = toFrame(request);
    const stream = session.request({
      ":method": "POST",
      ":path": PATH_PREFIX + method,
      "content-type": "application/grpc+proto",
      te: "trailers",
      "x-auth": this.#sign(body, request.length === 0),
    });
    return stream.end(body);
  }

  #sign(body: Buffer, isEmpty: boolean): string {
    const unixSeconds = Math.floor(Date.now() / 1000);
    if (isEmpty && this.#emptyRequestAuth.unixSeconds === unixSeconds) return this.#emptyRequestAuth.header;
    const header = authHeader(this.#options.apiKeyHex, unixSeconds, body);
    if (isEmpty) this.#emptyRequestAuth = { unixSeconds, header };
    return header;
  }

  #timedOut(): Error {
    return timedOut(this.#options.address, this.#options.timeoutMs);
  }

  #lost(cause: unknown): Error {
    return this.#connection.isClosed ? closed() : connectionLost(this.#options.address, cause);
  }
}
