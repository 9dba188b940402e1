import type { Deflated, Engine } from "../../base/engine.js";
import type { BufferedSink } from "../../base/sink.js";
import { ByteWriter } from "../../base/writer.js";
import { writeCentral, type ZipRecord } from "./records.js";

const BLOCK_SIZE = 256 * 1024;
/** Blocks beyond these are held deflated, in a tenth of the room, so that a million entries need little memory. */
const MOST_PLAIN_BLOCKS = 8;

/** The central directory of a new ZIP, which has to wait until every entry is written. */
export class NewDirectory {
  count = 0;
  private readonly engine: Engine;
  private readonly blocks: (Uint8Array | Deflated)[] = [];
  private last = new ByteWriter();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  add(record: ZipRecord, offset: number): void {
    const { engine, blocks } = this;
    this.count++;
    if (writeCentral(this.last, record, offset).length < BLOCK_SIZE) return;
    const plain = this.last.finish();
    this.last = new ByteWriter();
    if (blocks.length < MOST_PLAIN_BLOCKS) blocks.push(plain.slice());
    else blocks.push({ bytes: engine.deflateBytes(plain).slice(), size: plain.length, crc: engine.crc32(plain) });
  }

  async writeTo(output: BufferedSink): Promise<void> {
    for (const block of this.blocks) {
      const [plain] = "crc" in block ? await this.engine.inflateMany([block]) : [block];
      await output.write(plain as Uint8Array);
    }
    await output.write(this.last.finish());
  }
}
