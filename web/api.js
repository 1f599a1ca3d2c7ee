// The page's only way to the service.
/** @import { Balance, Calls, Estimate } from "./messages.js" */

/** The stream has a heartbeat every 2 s. After this long without one it counts as dead. */
const SILENCE_MS = 7000;
/** Far longer than any call takes. It frees the buttons when a connection dies without a word. */
const CALL_TIMEOUT_MS = 60_000;
const BALANCE_METHODS = ["GetBalance", "EstimateMaxSendable", "QuotePayout"];

/** A failure that the service put into words. */
export class ServiceError extends Error {
  /**
   * @param {string} message
   * @param {string} [reason]
   * @param {number} [retryAfterMs] Given only where waiting may help.
   */
  constructor(message, reason = "UNKNOWN", retryAfterMs = undefined) {
    super(message);
    this.reason = reason;
    this.retryAfterMs = retryAfterMs;
    this.retryable = retryAfterMs !== undefined;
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
  const path = `sendable.v1.${BALANCE_METHODS.includes(method) ? "Balance" : "Sandbox"}Service/${method}`;
  const response = await post(path, request, signal ? AbortSignal.any([signal, timeout]) : timeout);
  return response.json();
}

/**
 * The answer to pay: a quote if the request has an amount, or else the maximum.
 * @param {Calls["QuotePayout"]["request"]} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<Estimate>}
 */
export async function estimateFor(request, signal) {
  const method = request.amountMsat === undefined ? "EstimateMaxSendable" : "QuotePayout";
  const { estimate } = await call(method, request, signal);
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
    const response = await post("ui/WatchBalance", {}, AbortSignal.any([signal, connection.signal]));
    for await (const line of linesOf(response)) {
      clearTimeout(silence);
      silence = setTimeout(hangUp, SILENCE_MS);
      const message = line === "" ? {} : JSON.parse(line);
      if ("error" in message) throw new ServiceError(message.error, message.code);
      yield message.balance;
    }
    throw new Error("The stream ended.");
  } finally {
    clearTimeout(silence);
    hangUp();
  }
}

/**
 * @param {string} path
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {Promise<Response>}
 */
async function post(path, request, signal) {
  // A relative URL would inherit any credentials in the page's address, and fetch refuses those.
  const response = await fetch(new URL(path, location.origin + location.pathname), {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(request),
    signal,
  });
  if (response.ok) return response;
  throw failureIn(await response.json().catch(() => undefined), response.status);
}

/**
 * The stream has a form of its own, the unary calls have Connect's, and a proxy on the way may answer with anything.
 * @param {{ error?: unknown, code?: string, message?: unknown, details?: unknown } | null | undefined} body
 * @param {number} status
 * @returns {ServiceError}
 */
function failureIn(body, status) {
  if (typeof body?.error === "string") return new ServiceError(body.error, body.code);
  if (typeof body?.message !== "string" || !Array.isArray(body.details)) {
    return new ServiceError(`The service does not answer (HTTP ${status}).`);
  }
  const { reason, retryDelay } = Object.assign({}, ...body.details.map((detail) => detail?.debug));
  return new ServiceError(body.message, reason, retryDelay && Number.parseFloat(retryDelay) * 1000);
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
