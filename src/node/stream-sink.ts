import type { Writable } from "node:stream";
import { IoError, UsageError } from "../base/errors.js";
import { borrowing, type Sink } from "../base/sink.js";
import { hasMethod, kindOf } from "../base/words.js";

function write(stream: Writable, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    // A stream that is closed while it is full may never call back.
    const onClose = (): void => reject(stream.errored ?? new IoError("io.write", "the output stream was closed"));
    stream.once("close", onClose);
    // A stream may hold on to a chunk after its callback, and ours is about to be reused.
    stream.write(Buffer.from(bytes), (error) => {
      stream.off("close", onClose);
      if (error) reject(error);
      else resolve();
    });
  });
}

/** A `Sink` that writes to a stream, such as an HTTP response, no faster than it drains. It does not end the stream. */
export function streamSink(stream: Writable): Sink {
  if (hasMethod(stream, "write")) return borrowing((bytes) => write(stream, bytes));
  const way = "for a web stream, use toStream((sink) => ...).pipeTo(stream)";
  throw new UsageError("usage.target", `streamSink takes a Writable, but was given ${kindOf(stream)}; ${way}`);
}
