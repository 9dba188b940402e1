// Our writers reuse their buffers and hand on pieces of the input, so a target from outside is wrapped to get copies.

import type { Context } from "../../base/context.js";
import { UsageError } from "../../base/errors.js";
import { unlessAborted } from "../../base/pause.js";
import { borrowing, type Sink } from "../../base/sink.js";
import type { Chunks } from "../../base/source.js";
import { hasMethod, kindOf } from "../../base/words.js";
import type { Destination, Target } from "./destination.js";

// A Buffer's `slice` would not copy.
const copyOf = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);

async function* copyEach(chunks: Chunks): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) yield copyOf(chunk);
}

function copying(destination: Destination): Destination {
  const setXattrs = destination.setXattrs?.bind(destination);
  return {
    rules: destination.rules,
    borrows: true,
    add: ({ chunks, ...file }) =>
      destination.add({ ...file, chunks: Array.isArray(chunks) ? chunks.map(copyOf) : copyEach(chunks) }),
    setXattrs:
      setXattrs &&
      ((path, xattrs) =>
        setXattrs(
          path,
          xattrs.map((xattr) => ({ ...xattr, bytes: copyOf(xattr.bytes) })),
        )),
  };
}

function wayToWrite(target: unknown): string {
  if (hasMethod(target, "getWriter")) return "use toStream((sink) => ...).pipeTo(stream)";
  if (hasMethod(target, "write")) return "wrap it in streamSink(stream), from zipfork/node";
  if (typeof target === "string" || target instanceof URL)
    return "use writeFile(path, (sink) => ...) or writeFolder(path, (folder) => ...), from zipfork/node";
  return "toBytes((sink) => ...), toBlob and toStream each provide one";
}

/** Checks a caller's sink. The result gives it bytes of its own, and stops waiting for it on an abort. */
export function callersSink(operation: string, sink: Sink, { options: { signal } }: Context): Sink {
  if (typeof sink !== "function") {
    const wanted = `${operation} writes to a Sink, which is a function that takes bytes`;
    throw new UsageError("usage.target", `${wanted}, but was given ${kindOf(sink)}; ${wayToWrite(sink)}`);
  }
  const write = borrowing(async (bytes) => unlessAborted(sink(sink.borrows ? bytes : copyOf(bytes)), signal));
  return Object.assign(write, { checkRoom: sink.checkRoom });
}

/** The same for a sink or a destination. */
export function callersTarget(operation: string, target: Target, context: Context): Target {
  if (typeof target === "function" || !hasMethod(target, "add")) return callersSink(operation, target as Sink, context);
  if (!target.rules)
    throw new UsageError("usage.target", "a Destination needs `rules`, which say what names it can hold");
  return target.borrows ? target : copying(target);
}
