import type { Context } from "../../base/context.js";
import type { Codec, Spool } from "../../base/engine.js";
import { FormatError } from "../../base/errors.js";
import { copySource, pull, type Sink } from "../../base/sink.js";
import { readRange, type Source, sliceSource } from "../../base/source.js";
import { changesAnything, type Rewriter } from "../rewriter.js";
import type { Compression } from "./compression.js";
import { StreamSource } from "./stream-source.js";

/** A compressed file. Its compressed data is the first `length` bytes, and any more are carried along as they are. */
export class PackedFile {
  readonly compression: Compression;
  readonly file: Source;
  private readonly length: number;
  private readonly codec: Codec;
  private readonly context: Context;

  constructor(compression: Compression, codec: Codec, file: Source, length: number, context: Context) {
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
  rewriterAround(inner: Rewriter, reopen: (written: PackedFile) => Promise<Spool>): Rewriter {
    const { file, length, codec } = this;
    return {
      storedName: inner.storedName,
      objections: (edits) => inner.objections(edits),
      write: async (edits, sink) => {
        const isSalvaged = (await inner.objections(edits)).some(({ kind }) => kind === "salvaged");
        if (!changesAnything(edits) && !isSalvaged) return copySource(file, sink).then(() => []);
        const problems = await this.pack((plain) => inner.write(edits, plain), sink);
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

  private async pack<T>(produce: (plain: Sink) => Promise<T>, sink: Sink): Promise<T> {
    let result: T | undefined;
    const plain = pull(async (inner) => {
      result = await produce(inner);
    });
    for await (const chunk of this.codec.pack(plain)) await sink(chunk);
    return result as T;
  }
}
