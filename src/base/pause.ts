// Work on bytes that are already at hand never waits, so by itself it would keep a server from its other requests.

const LONGEST_TURN_MS = 25;

let turnStart = performance.now();

/** Lets timers, other requests and an abort through, if the work has gone on long enough. Await it between batches. */
export function pause(): Promise<void> | undefined {
  if (performance.now() - turnStart < LONGEST_TURN_MS) return undefined;
  // A message, because a timer sleeps for a millisecond at least, and for a second in a hidden browser tab.
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.addEventListener("message", () => {
      port1.close();
      turnStart = performance.now();
      resolve();
    });
    port1.start();
    port2.postMessage(null);
  });
}
