import type { Writable } from "node:stream";
import { borrowing, type Sink } from "../base/sink.js";

/** A `Sink` that writes to a stream, such as an HTTP response, no faster than it drains. It does not end the stream. */
export function streamSink(stream: Writable): Sink {
  return borrowing(
    (bytes) =>
      new Promise((resolve, reject) => {
        // A stream may hold on to a chunk after its callback, and ours is about to be reused.
        stream.write(Buffer.from(bytes), (error) => (error ? reject(error) : resolve()));
      }),
  );
}
