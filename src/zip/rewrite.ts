import { viewOf } from "../base/bytes.js";
import { type Edits, SMALL_ENTRY } from "../base/container.js";
import { Output, type Sink } from "../base/sink.js";
import { BLOCK_SIZE, readRange } from "../base/source.js";
import type { SpanBlock } from "../base/spans.js";
import type { ZipContainer } from "./container.js";
import { EXTRA, type Extra, parseExtras, withoutOwner } from "./extras.js";
import {
  CENTRAL,
  encodeCentral,
  encodeDescriptor,
  encodeEnd,
  encodeLocal,
  SEE_ZIP64,
  type ZipRecord,
} from "./records.js";
import { writeEntry } from "./writer.js";

/**
 * Copies an archive with `edits`. An untouched entry is copied raw, and its central record changes only in its
 * offset. Returns the number of bytes left out because they belonged to no entry.
 */
export function rewriteZip(zip: ZipContainer, edits: Edits, sink: Sink): Promise<number> {
  return new Rewriter(zip, edits, sink).run();
}

class Rewriter {
  private readonly zip: ZipContainer;
  private readonly edits: Edits;
  private readonly output: Output;
  private readonly newOffsets: Float64Array;
  /** The new records of the entries that were not copied raw. */
  private readonly rebuilt = new Map<number, ZipRecord>();
  private readonly staging = new Uint8Array(BLOCK_SIZE);
  private strayBytes = 0;

  constructor(zip: ZipContainer, edits: Edits, sink: Sink) {
    this.zip = zip;
    this.edits = edits;
    this.output = new Output(sink);
    this.newOffsets = new Float64Array(zip.count);
  }

  async run(): Promise<number> {
    const { zip, output, edits } = this;
    // The new offsets count the prefix whether or not the old ones did: more readers accept that.
    await output.copy(zip.source, 0, zip.prefixLength);
    const kept = zip.layout.fileOrder.filter((index) => !edits.removed[index]);
    for (let first = 0; first < kept.length; first++) {
      const special = this.findSpecial(kept, first);
      if (special > first) await this.copySmall(kept.slice(first, special));
      if (special < kept.length) await this.writeOne(kept[special] as number);
      first = special;
    }
    const directoryStart = output.position;
    await this.writeDirectory();
    await output.write(encodeEnd({ ...zip.end, count: kept.length, directoryStart, directoryEnd: output.position }));
    await output.copy(zip.source, zip.end.archiveEnd, zip.source.size);
    await output.flush();
    return this.strayBytes;
  }

  /** The next place in `kept` of an entry that is too large, or too changed, to be copied in a block. */
  private findSpecial(kept: readonly number[], from: number): number {
    let at = from;
    for (; at < kept.length; at++) {
      const index = kept[at] as number;
      if (this.zip.directory.packedSize(index) > SMALL_ENTRY || this.needsNewHeaders(index)) break;
    }
    return at;
  }

  private needsNewHeaders(index: number): boolean {
    return this.edits.removeOwners || this.edits.replaced.has(index) || this.zip.directory.hasWrappedSize(index);
  }

  private async copySmall(indices: readonly number[]): Promise<void> {
    for await (const block of this.zip.layout.blocks(indices, SMALL_ENTRY)) {
      await this.output.write(this.gather(block));
      this.progress(block.start);
    }
  }

  /** The block's entries without what lies between them. */
  private gather(block: SpanBlock): Uint8Array {
    const { directory, layout } = this.zip;
    let gathered = this.staging;
    let length = 0;
    for (const index of block.indices) {
      const dataAt = layout.dataPosition(index, block);
      if (dataAt < 0) throw layout.missingHeader(index);
      const dataEnd = dataAt + directory.packedSize(index);
      const room = layout.bound(index) - block.start - dataEnd;
      const descriptor = layout.hasDescriptor(index, block)
        ? layout.descriptorLength(index, block.bytes, dataEnd, room)
        : 0;
      const entry = block.bytes.subarray(directory.offset(index) - block.start, dataEnd + descriptor);
      // Only entries that overlap can add up to more than their block.
      if (length + entry.length > gathered.length) gathered = grown(gathered);
      gathered.set(entry, length);
      this.newOffsets[index] = this.output.position + length;
      this.strayBytes += room - descriptor;
      length += entry.length;
    }
    return gathered.subarray(0, length);
  }

  private async writeOne(index: number): Promise<void> {
    const { zip, output, edits } = this;
    const local = await zip.layout.locate(index);
    const copy = (start: number, end: number): Promise<void> =>
      output.copy(zip.source, start, end, (at) => this.progress(at));
    this.newOffsets[index] = output.position;
    this.strayBytes += zip.layout.bound(index) - local.end;
    if (!this.needsNewHeaders(index)) return copy(zip.directory.offset(index), local.end);

    const trim = (extras: readonly Extra[]): readonly Extra[] => (edits.removeOwners ? withoutOwner(extras) : extras);
    const original = zip.directory.record(index);
    let record = { ...original, extras: trim(original.extras) };
    const localExtras = trim(parseExtras(local.extras).filter(({ id }) => id !== EXTRA.zip64));
    const data = await edits.replaced.get(index)?.();
    if (data) {
      const content = { size: data.size, chunks: readRange(data, 0, data.size) };
      record = await writeEntry(output, zip.context.engine, record, localExtras, content, zip.context.options.password);
    } else {
      await output.write(encodeLocal(record, localExtras));
      await copy(local.dataStart, local.dataEnd);
      await output.write(encodeDescriptor(record));
    }
    this.rebuilt.set(index, record);
  }

  private async writeDirectory(): Promise<void> {
    for (let index = 0; index < this.zip.count; ) {
      const { length, next } = this.stageRecords(index);
      await this.output.write(this.staging.subarray(0, length));
      index = next;
    }
  }

  /** Fills `staging` with central records, from entry `first` on. */
  private stageRecords(first: number): { length: number; next: number } {
    const { directory } = this.zip;
    const longestRecord = CENTRAL.name + 3 * 0xffff + 32;
    const view = viewOf(this.staging);
    let [length, index] = [0, first];
    for (; index < directory.count && length + longestRecord <= this.staging.length; index++) {
      if (this.edits.removed[index]) continue;
      const offset = this.newOffsets[index] as number;
      const start = directory.position(index);
      const wideAt = directory.zip64Position(index, CENTRAL.offset);
      const changed = this.rebuilt.get(index) ?? (offset >= SEE_ZIP64 && wideAt < 0 ? directory.record(index) : null);
      const record = changed
        ? encodeCentral(changed, offset)
        : directory.bytes.subarray(start, directory.position(index + 1));
      this.staging.set(record, length);
      if (!changed && wideAt < 0) view.setUint32(length + CENTRAL.offset, offset, true);
      else if (!changed) view.setBigUint64(length + wideAt - start, BigInt(offset), true);
      length += record.length;
    }
    return { length, next: index };
  }

  private progress(offset: number): void {
    this.zip.context.progress("writing", offset, this.zip.source.size);
  }
}

function grown(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(2 * bytes.length);
  larger.set(bytes);
  return larger;
}
