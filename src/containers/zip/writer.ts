import { equalBytes, NO_BYTES } from "../../base/bytes.js";
import type { Deflater, Engine } from "../../base/engine.js";
import { BufferedSink, type Sink } from "../../base/sink.js";
import { ByteWriter } from "../../base/writer.js";
import { NewDirectory } from "./new-directory.js";
import { type NewEntry, type NewRecord, RecordMaker } from "./new-entry.js";
import { encodeEnd, METHOD, writeLocal } from "./records.js";
import { IN_MEMORY, wholeOf, writeEntry } from "./write-entry.js";

const BATCH = { entries: 128, bytes: 256 * 1024 } as const;
/** Enough to keep a second thread at work while this one deflates a batch too. */
const MOST_UNDER_WAY = 5;
/** A local header with a name of ordinary length. */
const USUAL_HEADER = 128;

/** Small entries that are written together. */
class Batch {
  readonly records: NewRecord[] = [];
  /** For each record, its data if that is stored, and otherwise its place in `distinct`. */
  readonly data: (Uint8Array | number)[] = [];
  /** What has to be deflated. The headers of one download are all alike, and are deflated once. */
  readonly distinct: Uint8Array[] = [];
  size = 0;
  private readonly placeByCrc = new Map<number, number>();

  add(record: NewRecord, plain: Uint8Array): void {
    this.records.push(record);
    this.data.push(record.method === METHOD.stored ? plain : this.placeOf(plain, record.crc));
    this.size += plain.length;
  }

  private placeOf(plain: Uint8Array, crc: number): number {
    const known = this.placeByCrc.get(crc);
    if (known !== undefined && equalBytes(this.distinct[known] as Uint8Array, plain)) return known;
    this.placeByCrc.set(crc, this.distinct.length);
    return this.distinct.push(plain) - 1;
  }
}

interface UnderWay extends Pick<Batch, "records" | "data"> {
  readonly deflated: Promise<Uint8Array[]>;
}

/** Writes a new archive from front to back. Small entries are deflated in batches, which other threads may take. */
export class ZipWriter {
  /** Whether a write has begun and not ended. After a failure, nothing more can be added then. */
  isWriting = false;
  private readonly output: BufferedSink;
  private readonly engine: Engine;
  private readonly deflater: Deflater;
  private readonly records = new RecordMaker();
  private readonly directory: NewDirectory;
  private waiting = new Batch();
  private readonly underWay: UnderWay[] = [];

  constructor(sink: Sink, engine: Engine) {
    this.output = new BufferedSink(sink);
    this.engine = engine;
    this.deflater = engine.newDeflater();
    this.directory = new NewDirectory(engine);
  }

  /** A small entry's bytes must stay as they are, since they are written later. */
  async add(entry: NewEntry): Promise<void> {
    const record = this.records.recordOf(entry);
    if (entry.size > IN_MEMORY) return this.addLarge(record, entry);
    const plain = await wholeOf(entry);
    record.crc = this.engine.crc32(plain);
    this.waiting.add(record, plain);
    if (this.waiting.records.length >= BATCH.entries || this.waiting.size >= BATCH.bytes)
      await this.writeBatches(MOST_UNDER_WAY);
  }

  private async addLarge(record: NewRecord, entry: NewEntry): Promise<void> {
    await this.writeBatches(0);
    const offset = this.output.position;
    this.isWriting = true;
    this.directory.add(await writeEntry(this.output, this.engine, record, record.extras, entry), offset);
    this.isWriting = false;
  }

  /** Starts on the entries that wait, and writes the oldest batches until `left` are under way. */
  private async writeBatches(left: number): Promise<void> {
    const { underWay } = this;
    const { records, data, distinct } = this.waiting;
    this.waiting = new Batch();
    const deflated = this.deflater.deflate(distinct);
    // Its failure is met when its turn comes; until then it must not count as unhandled.
    deflated.catch(() => {});
    underWay.push({ records, data, deflated });
    this.isWriting = true;
    while (underWay.length > left) await this.writeBatch(underWay.shift() as UnderWay);
    this.isWriting = false;
  }

  private async writeBatch({ records, data, deflated }: UnderWay): Promise<void> {
    const pieces = await deflated;
    const all = data.map((one) => (typeof one === "number" ? (pieces[one] as Uint8Array) : one));
    const out = new ByteWriter(all.reduce((sum, { length }) => sum + length, records.length * USUAL_HEADER));
    records.forEach((record, at) => {
      const packed = all[at] as Uint8Array;
      record.packedSize = packed.length;
      this.directory.add(record, this.output.position + out.length);
      writeLocal(out, record, record.extras).bytes(packed);
    });
    await this.output.write(out.finish());
  }

  async finish(): Promise<void> {
    const { output, directory } = this;
    await this.writeBatches(0);
    // Its thread's memory makes room for the directory.
    await this.close();
    const directoryStart = output.position;
    await directory.writeTo(output);
    const { count } = directory;
    await output.write(
      encodeEnd({ count, directoryStart, directoryEnd: output.position, comment: NO_BYTES, zip64: false }),
    );
    await output.flush();
  }

  /** Call it whether or not the archive was finished. A second call does nothing. */
  async close(): Promise<void> {
    await this.deflater.close?.();
  }
}
