import { concat } from "./bytes.js";
import { BLOCK_SIZE, readExactly, type Source } from "./source.js";

/** Receives output in order. The bytes may be overwritten once it has returned or resolved, so copy what you keep. */
export type Sink = (bytes: Uint8Array) => void | Promise<void>;

/** The kernel takes a large write faster than the same bytes in several. */
const COPY_SIZE = 4 * BLOCK_SIZE;

/** Gathers small writes into blocks, and counts the bytes. */
export class Output {
  position = 0;
  private readonly sink: Sink;
  private readonly pending = new Uint8Array(BLOCK_SIZE);
  private used = 0;
  private scratch = new Uint8Array(0);

  constructor(sink: Sink) {
    this.sink = sink;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.position += bytes.length;
    const large = bytes.length >= BLOCK_SIZE / 8;
    if (large || this.used + bytes.length > BLOCK_SIZE) await this.flush();
    if (large) return this.sink(bytes);
    this.pending.set(bytes, this.used);
    this.used += bytes.length;
  }

  /** Copies a range through one reused buffer, so that memory stays flat however large it is. */
  async copy(source: Source, start: number, end: number, onCopied?: (offset: number) => void): Promise<void> {
    const needed = Math.min(COPY_SIZE, end - start);
    if (this.scratch.length < needed) this.scratch = new Uint8Array(Math.min(COPY_SIZE, 2 * needed));
    for (let at = start; at < end; at += COPY_SIZE) {
      await this.write(await readExactly(source, at, Math.min(COPY_SIZE, end - at), this.scratch));
      onCopied?.(at);
    }
  }

  async flush(): Promise<void> {
    if (this.used > 0) await this.sink(this.pending.subarray(0, this.used));
    this.used = 0;
  }
}

export async function copySource(source: Source, sink: Sink, onCopied?: (offset: number) => void): Promise<void> {
  const output = new Output(sink);
  await output.copy(source, 0, source.size, onCopied);
  await output.flush();
}

/** Turns code that writes to a `Sink` into chunks that are made only as fast as they are taken. */
export async function* pull(produce: (sink: Sink) => Promise<void>): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  const reader = readable.getReader();
  const produced = produce((bytes) => writer.write(bytes.slice())).then(
    () => writer.close(),
    (error: unknown) => writer.abort(error),
  );
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // A failure has already surfaced through `read`; cancelling only stops a producer that is still going.
    await Promise.allSettled([reader.cancel(), produced]);
  }
}

/** Collects what `produce` writes in a `Blob`, which a browser may keep on disk. */
export async function toBlob(produce: (sink: Sink) => Promise<unknown>, type = "application/zip"): Promise<Blob> {
  const parts: Blob[] = [];
  await produce((bytes) => void parts.push(new Blob([bytes as BlobPart])));
  return new Blob(parts, { type });
}

/** Collects what `produce` writes in memory. */
export async function toBytes(produce: (sink: Sink) => Promise<unknown>): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  await produce((bytes) => void parts.push(new Uint8Array(bytes)));
  return concat(parts);
}
