import { ByteWriter, NO_BYTES } from "../../base/bytes.js";
import type { Deflater, Engine } from "../../base/engine.js";
import { BufferedSink, type Sink } from "../../base/sink.js";
import { type NewEntry, type NewRecord, recordOf } from "./new-entry.js";
import { encodeEnd, METHOD, writeCentral, writeLocal, type ZipRecord } from "./records.js";
import { IN_MEMORY, wholeOf, writeEntry } from "./write-entry.js";

const BATCH = { entries: 128, bytes: 256 * 1024 } as const;
/** Enough to keep a second thread at work while this one deflates a batch too. */
const MOST_UNDER_WAY = 5;
/** A local header with a name of ordinary length. */
const USUAL_HEADER = 128;
const DIRECTORY_BLOCK = 256 * 1024;

/** The central directory, which has to wait until every entry is written. It is held in blocks, so that growing copies nothing. */
class NewDirectory {
  count = 0;
  private readonly blocks: Uint8Array[] = [];
  private last = new ByteWriter();

  add(record: ZipRecord, offset: number): void {
    this.count++;
    if (writeCentral(this.last, record, offset).length < DIRECTORY_BLOCK) return;
    this.blocks.push(this.last.finish().slice());
    this.last = new ByteWriter();
  }

  async writeTo(output: BufferedSink): Promise<void> {
    for (const block of [...this.blocks, this.last.finish()]) await output.write(block);
  }
}

/** Small entries that are written together. */
class Batch {
  readonly records: NewRecord[] = [];
  /** For each record, its data if that is stored, and otherwise its place in `toDeflate`. */
  readonly data: (Uint8Array | number)[] = [];
  readonly toDeflate: Uint8Array[] = [];
  size = 0;

  add(record: NewRecord, plain: Uint8Array): void {
    this.records.push(record);
    this.data.push(record.method === METHOD.stored ? plain : this.toDeflate.push(plain) - 1);
    this.size += plain.length;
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
  private readonly directory = new NewDirectory();
  private waiting = new Batch();
  private readonly underWay: UnderWay[] = [];

  constructor(sink: Sink, engine: Engine) {
    this.output = new BufferedSink(sink);
    this.engine = engine;
    this.deflater = engine.newDeflater();
  }

  /** A small entry's bytes must stay as they are, since they are written later. */
  async add(entry: NewEntry): Promise<void> {
    const record = recordOf(entry);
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
    const { records, data, toDeflate } = this.waiting;
    this.waiting = new Batch();
    const deflated = this.deflater.deflate(toDeflate);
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
    const directoryStart = output.position;
    await directory.writeTo(output);
    const { count } = directory;
    await output.write(
      encodeEnd({ count, directoryStart, directoryEnd: output.position, comment: NO_BYTES, zip64: false }),
    );
    await output.flush();
  }

  /** Call it whether or not the archive was finished. */
  async close(): Promise<void> {
    await this.deflater.close?.();
  }
}
