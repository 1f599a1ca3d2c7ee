// The page's only way to the service.
/** @import { Balance, Calls, Estimate } from "./messages.js" */

/** The stream has a heartbeat every 2 s. After this long without one it counts as dead. */
const SILENCE_MS = 7000;
/** Far longer than any call takes. It frees the buttons when a connection dies without a word. */
const CALL_TIMEOUT_MS = 60_000;

/** A failure that the service put into words. */
export class ServiceError extends Error {
  /** @param {{ error: string, code: string }} body */
  constructor({ error, code }) {
    super(error);
    this.code = code;
  }
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function explain(error) {
  return error instanceof ServiceError ? error.message : "The service does not answer.";
}

/**
 * @template {keyof Calls} Method
 * @param {Method} method
 * @param {Calls[Method]["request"]} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<Calls[Method]["response"]>}
 */
export async function call(method, request, signal) {
  const timeout = AbortSignal.timeout(CALL_TIMEOUT_MS);
  const response = await post(method, request, signal ? AbortSignal.any([signal, timeout]) : timeout);
  return response.json();
}

/**
 * The default estimate: the one to pay.
 * @param {string} destination
 * @param {AbortSignal} [signal]
 * @returns {Promise<Estimate>}
 */
export async function estimateTo(destination, signal) {
  const { estimate } = await call("EstimateMaxSendable", { destination }, signal);
  if (estimate === undefined) throw new Error("The answer has no estimate.");
  return estimate;
}

/**
 * Yields the balance at once and on each change, and nothing for a heartbeat. It ends only by throwing.
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Balance | undefined, never>}
 */
export async function* watchBalance(signal) {
  const connection = new AbortController();
  const hangUp = () => connection.abort();
  let silence = setTimeout(hangUp, SILENCE_MS);
  try {
    const response = await post("WatchBalance", {}, AbortSignal.any([signal, connection.signal]));
    for await (const line of linesOf(response)) {
      clearTimeout(silence);
      silence = setTimeout(hangUp, SILENCE_MS);
      const message = line === "" ? {} : JSON.parse(line);
      if ("error" in message) throw new ServiceError(message);
      yield message.balance;
    }
    throw new Error("The stream ended.");
  } finally {
    clearTimeout(silence);
    hangUp();
  }
}

/**
 * @param {string} method
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {Promise<Response>}
 */
async function post(method, request, signal) {
  // A relative URL would inherit any credentials in the page's address, and fetch refuses those.
  const response = await fetch(new URL(`ui/${method}`, location.origin + location.pathname), {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(request),
    signal,
  });
  if (response.ok) return response;
  // A proxy on the way may answer with anything.
  const body = await response.json().catch(() => undefined);
  throw new ServiceError(
    typeof body?.error === "string"
      ? body
      : { error: `The service does not answer (HTTP ${response.status}).`, code: "UNKNOWN" },
  );
}

/**
 * @param {Response} response
 * @returns {AsyncGenerator<string>}
 */
async function* linesOf({ body }) {
  if (body === null) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (unfinished + chunk.value).split("\n");
    unfinished = lines.pop() ?? "";
    yield* lines;
  }
}
