import { setMaxListeners } from "node:events";

/** A promise that an abort rejects at once, with the signal's reason. */
export function abortable<T>(
  signal: AbortSignal | undefined,
  start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void,
): Promise<T> {
  if (signal === undefined) return new Promise(start);
  if (signal.aborted) return Promise.reject(signal.reason);
  let abort: () => void;
  return new Promise<T>((resolve, reject) => {
    abort = () => reject(signal.reason);
    // Many calls under one signal are normal here, not the leak that Node would warn of.
    setMaxListeners(0, signal);
    signal.addEventListener("abort", abort);
    start(resolve, reject);
  }).finally(() => signal.removeEventListener("abort", abort));
}
