import { Readable } from "node:stream";
import type { ZipFile } from "yazl";
import type { Archive } from "../archive/archive.js";
import { Output, type Sink } from "../base/sink.js";
import { collect } from "../base/source.js";
import { SMALL_ENTRY } from "../containers/container.js";
import { unixMode } from "../containers/zip/writer.js";
import { type PackOptions, packInto } from "../ops/pack.js";
import { type Destination, EXACT_NAMES, type OutputFile, spoiledZip } from "../ops/write/destination.js";
import type { WriteSummary } from "../ops/write/item-writer.js";

const MOST_QUEUED = 8;
/** Deflate saves next to nothing on this little, and takes long to set up. Most headers are smaller. */
const WORTH_DEFLATING = 400;

/** Feeds yazl a few entries at a time, so that it holds little data in memory. */
class YazlDestination implements Destination {
  // yazl would turn a backslash into a folder separator, and refuses what looks like a drive letter.
  readonly rules = { ...EXACT_NAMES, characters: "zip" } as const;
  private readonly zip: ZipFile & { entries: { doFileDataPump: unknown }[] };
  private readonly written: Promise<void>;
  private readonly finished: YazlDestination["zip"]["entries"] = [];
  private failure: { readonly error: unknown } | undefined;
  private interrupt: (error: unknown) => void = () => {};

  constructor(zip: ZipFile, sink: Sink) {
    this.zip = zip as YazlDestination["zip"];
    const stream = zip.outputStream as Readable;
    zip.on("error", (error) => stream.destroy(error));
    this.written = drain(stream, sink);
    this.written.catch((error: unknown) => {
      this.failure = { error };
      this.interrupt(error);
    });
  }

  async add(file: OutputFile): Promise<void> {
    if (this.failure) throw this.failure.error;
    const { path, kind, size, chunks } = file;
    // yazl throws, where nothing can catch it, on a time before 1970.
    const options = { mode: unixMode(file), mtime: new Date(Math.max(0, file.modified ?? Date.now())) };
    if (kind === "directory") return this.zip.addEmptyDirectory(path, options);
    if (kind === "symlink" || size === 0) {
      // These are stored, and a reader that goes from front to back needs a stored entry's size before its data.
      return this.zip.addBuffer(Buffer.from(await collect(chunks)), path, { ...options, compress: false });
    }
    // A buffer costs far less than a stream, but only a stream tells when yazl has caught up.
    if (size <= SMALL_ENTRY && this.zip.entries.length < MOST_QUEUED) {
      return this.zip.addBuffer(Buffer.from(await collect(chunks)), path, {
        ...options,
        compress: size >= WORTH_DEFLATING,
      });
    }
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      const stream = Readable.from(chunks, { objectMode: false });
      stream.on("end", resolve).on("error", (error) => reject(spoiledZip(path, error)));
      this.zip.addReadStreamLazy(path, { ...options, size, forceZip64Format: size >= 2 ** 32 - 2 ** 24 }, (start) => {
        this.setFinishedAside();
        start(null, stream);
      });
    });
  }

  /** yazl searches all its entries for the next unfinished one, which is quadratic unless the others are out of its sight. */
  private setFinishedAside(): void {
    for (const entry of this.zip.entries.splice(0, this.zip.entries.length - 1)) {
      // This closure holds the data, which is written by now.
      entry.doFileDataPump = null;
      this.finished.push(entry);
    }
  }

  finish(): Promise<void> {
    this.zip.entries = this.finished.concat(this.zip.entries);
    this.zip.end();
    return this.written;
  }

  async abandon(): Promise<void> {
    (this.zip.outputStream as Readable).destroy();
    await Promise.allSettled([this.written]);
  }
}

async function drain(stream: Readable, sink: Sink): Promise<void> {
  const output = new Output(sink);
  for await (const chunk of stream) await output.write(chunk);
  await output.flush();
}

/** Writes the input as a new ZIP that Finder restores, with a `__MACOSX` header after each file that has metadata. */
export async function pack(archive: Archive, sink: Sink, options: PackOptions = {}): Promise<WriteSummary> {
  const { default: yazl } = await import("yazl");
  const destination = new YazlDestination(new yazl.ZipFile(), sink);
  try {
    const summary = await packInto(archive, destination, options);
    await destination.finish();
    return summary;
  } finally {
    await destination.abandon();
  }
}
