// Reads a compressed file as its unpacked bytes, and compresses them again after a rewrite.
import { concat } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import type { Codec, Spool } from "../../base/engine.js";
import { FormatError } from "../../base/errors.js";
import { copySource, pull, type Sink } from "../../base/sink.js";
import { readRange, type Source, sliceSource } from "../../base/source.js";
import { changesAnything, type Rewriter } from "../rewriter.js";
import type { Compression, Unpacker } from "./codecs.js";

/** How far back a read may go without starting over. */
const WINDOW = 8 * 2 ** 20;
/** An operation makes a few passes. An input that forces more would take quadratic time, so it is spooled. */
const MOST_PASSES = 6;

/** The unpacked bytes of a compressed file, streamed as they are asked for. The size is not known ahead. */
class StreamSource implements Source {
  readonly size = Number.POSITIVE_INFINITY;
  private readonly unpack: () => AsyncIterable<Uint8Array>;
  private readonly context: Context;
  private stream: AsyncIterator<Uint8Array> | undefined;
  private window: Uint8Array[] = [];
  private windowStart = 0;
  private windowEnd = 0;
  private passes = 0;
  private charged = 0;
  private spooled: Source | undefined;
  private lastRead: Promise<unknown> = Promise.resolve();

  constructor(unpack: () => AsyncIterable<Uint8Array>, context: Context) {
    this.unpack = unpack;
    this.context = context;
  }

  read(offset: number, length: number): Promise<Uint8Array> {
    // There is one stream, so reads take turns.
    const read = this.lastRead.then(() => this.readInTurn(offset, length));
    this.lastRead = read.catch(() => {});
    return read;
  }

  private async *charging(): AsyncGenerator<Uint8Array> {
    const { context } = this;
    let size = 0;
    for await (const chunk of this.unpack()) {
      context.checkAborted();
      size += chunk.length;
      context.charge(Math.max(0, size - this.charged));
      this.charged = Math.max(size, this.charged);
      yield chunk;
    }
  }

  private async readInTurn(offset: number, length: number): Promise<Uint8Array> {
    if (!this.spooled && (!this.stream || offset < this.windowStart)) await this.restart();
    if (this.spooled) return this.spooled.read(offset, length);
    while (this.windowEnd < offset + length) {
      const next = await this.stream?.next().catch((error: unknown) => {
        // A generator that has thrown reports a clean end from then on, which would hide the damage.
        this.stream = undefined;
        throw error;
      });
      if (!next || next.done) break;
      this.window.push(next.value);
      this.windowEnd += next.value.length;
      this.forgetBefore(Math.min(offset, this.windowEnd - WINDOW));
    }
    return this.copyOut(offset, offset + length);
  }

  private async restart(): Promise<void> {
    await this.stream?.return?.();
    [this.window, this.windowStart, this.windowEnd] = [[], 0, 0];
    if (++this.passes > MOST_PASSES) this.spooled = await this.context.spool(this.charging());
    else this.stream = this.charging();
  }

  private forgetBefore(offset: number): void {
    for (let [oldest] = this.window; oldest && this.windowStart + oldest.length <= offset; [oldest] = this.window) {
      this.windowStart += oldest.length;
      this.window.shift();
    }
  }

  private copyOut(start: number, end: number): Uint8Array {
    const parts: Uint8Array[] = [];
    let at = this.windowStart;
    for (const chunk of this.window) {
      if (at < end && at + chunk.length > start) parts.push(chunk.subarray(Math.max(0, start - at), end - at));
      at += chunk.length;
    }
    return concat(parts);
  }
}

/** A compressed file. Its compressed data is the first `length` bytes, and any more are carried along as they are. */
export class PackedFile {
  readonly compression: Compression;
  readonly file: Source;
  private readonly length: number;
  private readonly codec: Unpacker;
  private readonly context: Context;

  constructor(compression: Compression, codec: Unpacker, file: Source, length: number, context: Context) {
    this.compression = compression;
    this.codec = codec;
    this.file = file;
    this.length = length;
    this.context = context;
  }

  /** The unpacked bytes. Unlike `charged`, it does not count them toward the `totalSize` limit. */
  unpack(): AsyncIterable<Uint8Array> {
    return this.codec.unpack(readRange(this.file, 0, this.length));
  }

  async *charged(): AsyncGenerator<Uint8Array> {
    for await (const chunk of this.unpack()) {
      this.context.checkAborted();
      this.context.charge(chunk.length);
      yield chunk;
    }
  }

  /** For a tar, which is read from front to back. Damage is met at its place, so what comes before can be salvaged. */
  async forwardSource(): Promise<Spool> {
    if (this.compression.isRepeatable) return new StreamSource(() => this.unpack(), this.context);
    let damage: FormatError | undefined;
    async function* untilDamage(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
      try {
        yield* chunks;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        damage = error;
      }
    }
    const spool = await this.context.spool(untilDamage(this.charged()));
    const read: Source["read"] = async (offset, length, scratch) => {
      if (damage && offset >= spool.size) throw damage;
      return spool.read(offset, length, scratch);
    };
    return { ...spool, read };
  }

  /** Has `inner` write the unpacked bytes, and compresses them again. `reopen` unpacks the result for its check. */
  rewriterAround(inner: Rewriter, reopen: (written: PackedFile) => Promise<Spool>): Rewriter | undefined {
    const { file, length, codec } = this;
    const { pack } = codec;
    if (!pack) return undefined;
    return {
      storedName: inner.storedName,
      objections: (edits) => inner.objections(edits),
      write: async (edits, sink) => {
        const isSalvaged = (await inner.objections(edits)).some(({ kind }) => kind === "salvaged");
        if (!changesAnything(edits) && !isSalvaged) return copySource(file, sink).then(() => []);
        const problems = await writePacked(pack, (plain) => inner.write(edits, plain), sink);
        await copySource(sliceSource(file, length, file.size - length), sink);
        return problems;
      },
      check: async (edits, written, readers) => {
        const packedLength = written.size - (file.size - length);
        const plain = await reopen(new PackedFile(this.compression, codec, written, packedLength, this.context));
        await inner.check(edits, plain, readers).finally(() => plain.close?.());
      },
    };
  }
}

async function writePacked<T>(pack: Codec["pack"], produce: (plain: Sink) => Promise<T>, sink: Sink): Promise<T> {
  let result: T | undefined;
  const plain = pull(async (inner) => {
    result = await produce(inner);
  });
  for await (const chunk of pack(plain)) await sink(chunk);
  return result as T;
}
