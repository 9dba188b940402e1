// Work on bytes that are already at hand never waits, so by itself it would keep a server from its other requests.

const LONGEST_TURN_MS = 20;

let turnStart = Date.now();

/** A browser has no `setImmediate`, and its timers sleep for a second in a hidden tab. */
function afterMessage(resume: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener("message", () => {
    port1.close();
    resume();
  });
  port1.start();
  port2.postMessage(null);
}

/** Lets timers, signals, other requests and an abort through, if the work has gone on long enough. Await it often. */
export function pause(): Promise<void> | undefined {
  // The clock may have been put back.
  if (Math.abs(Date.now() - turnStart) < LONGEST_TURN_MS) return undefined;
  return new Promise((resolve) =>
    (globalThis.setImmediate ?? afterMessage)(() => {
      turnStart = Date.now();
      resolve();
    }),
  );
}
