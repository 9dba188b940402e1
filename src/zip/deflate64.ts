import { type FileEntry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { concat, NO_BYTES } from "../base/bytes.js";
import { inflateError } from "../base/engine.js";
import { ZipforkError } from "../base/errors.js";
import { pull } from "../base/sink.js";
import type { Source } from "../base/source.js";
import { encodeCentral, encodeEnd, encodeLocal, METHOD, type ZipRecord } from "./records.js";

/** zip.js offers its Deflate64 decoder only through its archive reader, so it is shown an archive of this one entry. */
class OneEntryArchive extends Reader<null> {
  private readonly before: Uint8Array;
  private readonly packed: Source;
  private readonly after: Uint8Array;

  constructor(packed: Source, original: ZipRecord) {
    super(null);
    const plain = { flags: 0, method: METHOD.deflate64, name: Uint8Array.of(0x61), extras: [], comment: NO_BYTES };
    const record = { ...original, ...plain, packedSize: packed.size };
    const central = encodeCentral(record, 0);
    this.before = encodeLocal(record, []);
    this.packed = packed;
    const directoryStart = this.before.length + packed.size;
    const end = { count: 1, directoryStart, directoryEnd: directoryStart + central.length };
    this.after = concat([central, encodeEnd({ ...end, comment: NO_BYTES, zip64: false })]);
    this.size = directoryStart + this.after.length;
  }

  override async readUint8Array(offset: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    const within = (start: number, size: number): [number, number] => {
      const clamp = (at: number): number => Math.min(size, Math.max(0, at - start));
      return [clamp(offset), clamp(offset + length)];
    };
    const [from, to] = within(this.before.length, this.packed.size);
    return concat([
      this.before.subarray(...within(0, this.before.length)),
      await this.packed.read(from, to - from),
      this.after.subarray(...within(this.before.length + this.packed.size, this.after.length)),
    ]) as Uint8Array<ArrayBuffer>;
  }
}

/** Windows Explorer uses Deflate64 for large files. */
export function inflate64(packed: Source, record: ZipRecord): AsyncIterable<Uint8Array> {
  return pull(async (sink) => {
    try {
      const [entry] = await new ZipReader(new OneEntryArchive(packed, record)).getEntries();
      await (entry as FileEntry).getData(new WritableStream<Uint8Array>({ write: sink }), { useWebWorkers: false });
    } catch (error) {
      throw error instanceof ZipforkError ? error : inflateError(error);
    }
  });
}
