import { NO_BYTES } from "../../base/bytes.js";
import type { Deflater, Engine } from "../../base/engine.js";
import { pause } from "../../base/pause.js";
import { Output, type Sink } from "../../base/sink.js";
import { ByteWriter } from "../../base/writer.js";
import { NewDirectory } from "./new-directory.js";
import { type NewEntry, type NewRecord, RecordMaker } from "./new-entry.js";
import { encodeEnd, METHOD, writeLocal } from "./records.js";
import { IN_MEMORY, wholeOf, writeEntry } from "./write-entry.js";

const BATCH = { entries: 128, bytes: 256 * 1024 } as const;
/** Enough to keep a second thread at work while this one deflates a batch too. */
const MOST_UNDER_WAY = 8;
/** A local header with a name of ordinary length. */
const USUAL_HEADER = 128;

interface SmallEntry {
  readonly record: NewRecord;
  readonly plain: Uint8Array;
}

interface Batch {
  readonly records: readonly NewRecord[];
  /** For each record, its data if that is stored. */
  readonly stored: readonly (Uint8Array | null)[];
  /** The data of the others. */
  readonly deflated: Promise<Uint8Array[]>;
}

/** Writes a new archive from front to back. Small entries are deflated in batches, which other threads may take. */
export class ZipWriter {
  /** Whether a write has begun and not ended. After a failure, nothing more can be added then. */
  isWriting = false;
  private readonly output: Output;
  private readonly engine: Engine;
  private readonly deflater: Deflater;
  private readonly records = new RecordMaker();
  private readonly directory: NewDirectory;
  private waiting: SmallEntry[] = [];
  private waitingBytes = 0;
  private readonly underWay: Batch[] = [];

  constructor(sink: Sink, engine: Engine) {
    this.output = new Output(sink);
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
    this.waitingBytes += plain.length;
    if (this.waiting.push({ record, plain }) >= BATCH.entries || this.waitingBytes >= BATCH.bytes)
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
    const { waiting, underWay } = this;
    [this.waiting, this.waitingBytes] = [[], 0];
    const isStored = ({ record }: SmallEntry): boolean => record.method === METHOD.stored;
    const deflated = this.deflater.deflate(waiting.filter((one) => !isStored(one)).map(({ plain }) => plain));
    // Its failure is met when its turn comes; until then it must not count as unhandled.
    deflated.catch(() => {});
    const stored = waiting.map((one) => (isStored(one) ? one.plain : null));
    underWay.push({ records: waiting.map(({ record }) => record), stored, deflated });
    this.isWriting = true;
    while (underWay.length > left) await this.writeBatch(underWay.shift() as Batch);
    this.isWriting = false;
    await pause();
  }

  private async writeBatch({ records, stored, deflated }: Batch): Promise<void> {
    const pieces = (await deflated).reverse();
    const out = new ByteWriter(pieces.reduce((sum, { length }) => sum + length, records.length * USUAL_HEADER));
    records.forEach((record, at) => {
      const packed = stored[at] ?? (pieces.pop() as Uint8Array);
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
