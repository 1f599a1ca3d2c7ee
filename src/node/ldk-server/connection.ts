import { type ClientHttp2Session, connect } from "node:http2";
import { setTimeout as delay } from "node:timers/promises";
import type { TLSSocket } from "node:tls";
import { type DialOptions, dial } from "./dial.js";
import { closed } from "./failures.js";

/** However many calls are waiting, the node sees at most one new connection in this time. */
export const REDIAL_GAP_MS = 200;
/** Lets the list of channel ids arrive in one round trip. */
const WINDOW_BYTES = 1024 * 1024;
/** Keeps an idle connection in the tables of firewalls on the way. */
const TCP_KEEPALIVE_MS = 15_000;

/** One HTTP/2 connection to the node, made when needed and made again when lost. */
export class Connection {
  readonly #options: DialOptions;
  readonly #closing = new AbortController();
  /** The current session, and retired ones whose calls may still finish. */
  readonly #sockets = new Map<ClientHttp2Session, TLSSocket>();
  #current: ClientHttp2Session | undefined;
  #opening: Promise<ClientHttp2Session> | undefined;
  #dialledAtMs = Number.NEGATIVE_INFINITY;

  constructor(options: DialOptions) {
    this.#options = options;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** The session, if it takes calls now. */
  ready(): ClientHttp2Session | undefined {
    const session = this.#current;
    return session === undefined || session.closed || session.destroyed ? undefined : session;
  }

  /** Callers share one attempt. They wait for the next one rather than get the last one's error. */
  open(): Promise<ClientHttp2Session> {
    this.#opening ??= this.#open().finally(() => {
      this.#opening = undefined;
    });
    return this.#opening;
  }

  /** Sends no more calls over a session. Those under way keep their time; then it is cut. */
  retire(session: ClientHttp2Session): void {
    if (this.#current !== session) return;
    this.#current = undefined;
    setTimeout(() => this.#cut(session), this.#options.timeoutMs).unref();
  }

  close(): void {
    this.#closing.abort(closed());
    for (const session of this.#sockets.keys()) this.#cut(session);
  }

  async #open(): Promise<ClientHttp2Session> {
    const { signal } = this.#closing;
    const waitMs = this.#dialledAtMs + REDIAL_GAP_MS - performance.now();
    if (waitMs > 0) await delay(waitMs, undefined, { signal }).catch(() => undefined);
    this.#dialledAtMs = performance.now();
    const socket = await dial(this.#options, signal);
    socket.setNoDelay(true).setKeepAlive(true, TCP_KEEPALIVE_MS);
    const session = connect(`https://${this.#options.address}`, {
      createConnection: () => socket,
      settings: { enablePush: false, initialWindowSize: WINDOW_BYTES },
    });
    const retire = (): void => this.retire(session);
    // Each call learns of an error from its own stream.
    session.on("error", retire).on("goaway", retire).on("close", retire);
    session.once("connect", () => {
      if (!session.destroyed) session.setLocalWindowSize(WINDOW_BYTES);
    });
    this.#sockets.set(session, socket);
    this.#current = session;
    if (signal.aborted) this.#cut(session);
    signal.throwIfAborted();
    return session;
  }

  #cut(session: ClientHttp2Session): void {
    session.destroy();
    // A session waits for its peer to hang up too, which a silent one never does.
    this.#sockets.get(session)?.destroy();
    this.#sockets.delete(session);
  }
}
