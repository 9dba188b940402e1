// Work on bytes that are already at hand never waits, so by itself it would keep a server from its other requests.

const LONGEST_TURN_MS = 25;

let turnStart: number | undefined;

/** Lets timers, signals, other requests and an abort through, if the work has gone on long enough. Await it often. */
export function pause(): Promise<void> | undefined {
  turnStart ??= Date.now();
  // The clock may have been put back.
  if (Math.abs(Date.now() - turnStart) < LONGEST_TURN_MS) return undefined;
  // A message, because a timer sleeps for a second in a hidden browser tab, and never fires where a test has faked it.
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.addEventListener("message", () => {
      port1.close();
      turnStart = Date.now();
      resolve();
    });
    port1.start();
    port2.postMessage(null);
  });
}

/** Settles as `work` does, or rejects with the signal's reason as soon as it is aborted. The work itself goes on. */
export function unlessAborted<T>(work: T | PromiseLike<T>, signal: AbortSignal | undefined): T | PromiseLike<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop, { once: true });
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", stop));
  });
}
