import { viewOf } from "../../base/bytes.js";
import { Output, type Sink } from "../../base/sink.js";
import { BLOCK_SIZE, readRange } from "../../base/source.js";
import type { SpanBlock } from "../../base/spans.js";
import { type Edits, SMALL_ENTRY } from "../container.js";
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

const LONGEST_RECORD = CENTRAL.name + 3 * 0xffff + 32;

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
    const { zip, output } = this;
    // The new offsets count the prefix whether or not the old ones did: more readers accept that.
    await output.copy(zip.source, 0, zip.prefixLength);
    const { kept, special } = this.sortEntries();
    let first = 0;
    for (const place of special) {
      if (place > first) await this.copySmall(kept.slice(first, place));
      await this.writeOne(kept[place] as number);
      first = place + 1;
    }
    await this.copySmall(kept.slice(first));
    const directoryStart = output.position;
    await this.writeDirectory();
    await output.write(encodeEnd({ ...zip.end, count: kept.length, directoryStart, directoryEnd: output.position }));
    await output.copy(zip.source, zip.end.archiveEnd, zip.source.size);
    await output.flush();
    return this.strayBytes;
  }

  /** The entries that stay, and the places among them of those too large or too changed to be copied in a block. */
  private sortEntries(): { kept: number[]; special: number[] } {
    const { fileOrder } = this.zip.layout;
    const { packedSizes } = this.zip.directory;
    const { removed, replaced, removeOwners } = this.edits;
    const [kept, special]: [number[], number[]] = [[], []];
    for (let rank = 0; rank < fileOrder.length; rank++) {
      const index = fileOrder[rank] as number;
      if (removed[index]) continue;
      if (removeOwners || (packedSizes[index] as number) > SMALL_ENTRY || replaced.has(index))
        special.push(kept.length);
      kept.push(index);
    }
    return { kept, special };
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
    const { staging, newOffsets, rebuilt } = this;
    const { directory } = this.zip;
    const { removed } = this.edits;
    const view = viewOf(staging);
    const staged = { length: 0, next: first };
    for (; staged.next < removed.length && staged.length + LONGEST_RECORD <= staging.length; staged.next++) {
      const index = staged.next;
      if (removed[index]) continue;
      const offset = newOffsets[index] as number;
      const record = directory.bytes.subarray(directory.position(index), directory.position(index + 1));
      staging.set(record, staged.length);
      const isRoutine =
        offset < SEE_ZIP64 && view.getUint32(staged.length + CENTRAL.offset, true) !== SEE_ZIP64 && !rebuilt.has(index);
      if (isRoutine) view.setUint32(staged.length + CENTRAL.offset, offset, true);
      staged.length += isRoutine ? record.length : this.restage(index, offset, staged.length);
    }
    return staged;
  }

  /** Corrects the copy at `at` of a record that is rebuilt or has a 64-bit offset. Returns its length. */
  private restage(index: number, offset: number, at: number): number {
    const { directory } = this.zip;
    const wideAt = directory.zip64Position(index, CENTRAL.offset);
    if (wideAt >= 0 && !this.rebuilt.has(index)) {
      viewOf(this.staging).setBigUint64(at + wideAt - directory.position(index), BigInt(offset), true);
      return directory.position(index + 1) - directory.position(index);
    }
    const record = encodeCentral(this.rebuilt.get(index) ?? directory.record(index), offset);
    this.staging.set(record, at);
    return record.length;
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
