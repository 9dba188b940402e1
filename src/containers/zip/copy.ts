import type { SpanBlock } from "../../base/batches.js";
import { NO_BYTES, placesOf, u32le, viewOf } from "../../base/bytes.js";
import { BufferedSink, type Sink } from "../../base/sink.js";
import { BLOCK_SIZE, giveBackBlock, readRange, type Source, sliceSource, takeBlock } from "../../base/source.js";
import { SMALL_ENTRY } from "../container.js";
import { type Edits, type HeaderChange, withFirst } from "../rewriter.js";
import { TRAIT } from "./directory.js";
import { HeaderPatcher, patchExtras, patchRecord } from "./header-patch.js";
import type { ZipParts } from "./layout.js";
import {
  alignedExtras,
  CENTRAL,
  EXTRA,
  type Extra,
  encodeCentral,
  encodeDescriptor,
  encodeEnd,
  encodeLocal,
  FLAG,
  LOCAL,
  METHOD,
  parseExtras,
  SEE_ZIP64,
  type ZipRecord,
} from "./records.js";

const LONGEST_RECORD = CENTRAL.name + 3 * 0xffff + 32;

/**
 * Copies an archive with `edits`. An untouched entry is copied raw, and its central record changes only in its
 * offset. Returns the number of bytes left out because they belonged to no entry.
 */
export function copyZip(zip: ZipParts, edits: Edits, sink: Sink): Promise<number> {
  return new ZipCopy(zip, edits, sink).run();
}

/** How many of the bytes after the archive's end a copy keeps. In a program they may be a part of its code. */
export function copiedTail({ source, end, surroundings }: ZipParts, { dropsComment }: Edits): number {
  const dropped = dropsComment && surroundings.prefixLength === 0 ? surroundings.trailingBytes : 0;
  return source.size - end.archiveEnd - dropped;
}

class ZipCopy {
  private readonly zip: ZipParts;
  private readonly edits: Edits;
  private readonly output: BufferedSink;
  private readonly newOffsets: Float64Array;
  /** The new records of the entries whose headers were made anew. */
  private readonly rebuilt = new Map<number, ZipRecord>();
  private readonly staging = new HeaderPatcher(takeBlock());
  private strayBytes: number;

  constructor(zip: ZipParts, edits: Edits, sink: Sink) {
    this.zip = zip;
    this.edits = edits;
    this.output = new BufferedSink(sink);
    this.newOffsets = new Float64Array(zip.directory.count);
    this.strayBytes = zip.layout.firstEntry - zip.surroundings.prefixLength;
  }

  async run(): Promise<number> {
    const { zip, output } = this;
    // The new offsets count the prefix whether or not the old ones did: more readers accept that.
    await output.copy(zip.source, 0, zip.surroundings.prefixLength);
    const { kept, singles, beforeGaps } = this.classifyEntries();
    let first = 0;
    for (const place of singles) {
      if (place > first) await this.copySmall(kept.slice(first, place));
      await this.writeOne(kept[place] as number);
      first = place + 1;
    }
    await this.copySmall(kept.slice(first));
    for (const index of beforeGaps) this.strayBytes += await zip.layout.gapAfter(index);
    const directoryStart = output.position;
    await this.writeDirectory(
      zip.layout.isInDirectoryOrder ? kept : withFirst(placesOf(0, this.edits.removed), this.edits),
    );
    const comment = this.edits.dropsComment ? NO_BYTES : zip.end.comment;
    await output.write(
      encodeEnd({ ...zip.end, comment, count: kept.length, directoryStart, directoryEnd: output.position }),
    );
    const copiedEnd = zip.end.archiveEnd + copiedTail(zip, this.edits);
    await output.copy(zip.source, zip.end.archiveEnd, copiedEnd);
    this.strayBytes += zip.source.size - copiedEnd;
    await output.flush();
    giveBackBlock(this.staging.bytes);
    return this.strayBytes;
  }

  /**
   * `kept` is the entries that stay, in their new order. `singles` is the places in it of those that are too large or
   * too changed to be copied in a block. `beforeGaps` is the removed entries that stray bytes may follow.
   */
  private classifyEntries(): { kept: number[]; singles: number[]; beforeGaps: number[] } {
    const { layout, directory } = this.zip;
    const { removed, replaced, patch } = this.edits;
    const [staying, singles, beforeGaps]: [number[], number[], number[]] = [[], [], []];
    for (let rank = 0; rank < directory.count; rank++) {
      const index = layout.entryAt(rank);
      if (!removed[index]) staying.push(index);
      else if (layout.mayHaveGapAfter(index)) beforeGaps.push(index);
    }
    const kept = withFirst(staying, this.edits);
    for (let place = 0; place < kept.length; place++) {
      const index = kept[place] as number;
      const change = patch?.(index);
      const isAligned = change?.boundaries && directory.is(index, TRAIT.stored);
      const hasNewData = replaced.has(index) || change?.isBare || change?.renewsCrc;
      if (directory.packedSize(index) > SMALL_ENTRY || hasNewData || isAligned) singles.push(place);
    }
    return { kept, singles, beforeGaps };
  }

  private async copySmall(indices: readonly number[]): Promise<void> {
    for await (const block of this.zip.layout.blocks(indices, SMALL_ENTRY)) {
      for (const index of block.indices) this.stageEntry(index, block);
      await this.flushStaging();
      this.progress(block.start);
    }
  }

  private flushStaging(): Promise<void> {
    const { bytes, length } = this.staging;
    this.staging.length = 0;
    return this.output.write(bytes.subarray(0, length));
  }

  private stageEntry(index: number, block: SpanBlock): void {
    const { staging } = this;
    const { directory, layout } = this.zip;
    const headerAt = directory.offset(index) - block.start;
    const dataAt = layout.dataPosition(index, block);
    if (dataAt < 0) throw layout.missingHeader(index);
    const dataEnd = dataAt + directory.packedSize(index);
    const room = layout.bound(index) - block.start - dataEnd;
    const descriptor = layout.hasDescriptor(index, block)
      ? layout.descriptorLength(index, block.bytes, dataEnd, room)
      : 0;
    const change = this.edits.patch?.(index);
    const stagedAt = staging.length;
    this.newOffsets[index] = this.output.position + stagedAt;
    this.strayBytes += room - descriptor;
    staging.reserve(dataEnd + descriptor - headerAt);
    const restAt = change ? staging.header(LOCAL, block.bytes, headerAt, change) : headerAt;
    if (change?.statesSizes) this.stateSizes(index, stagedAt);
    staging.copy(block.bytes, restAt, change?.statesSizes ? dataEnd : dataEnd + descriptor);
  }

  private stateSizes(index: number, headerAt: number): void {
    const { directory } = this.zip;
    this.staging.setU32(headerAt + LOCAL.crc, directory.crc(index));
    this.staging.setU32(headerAt + LOCAL.packedSize, directory.packedSize(index));
    this.staging.setU32(headerAt + LOCAL.size, directory.size(index));
  }

  private async writeOne(index: number): Promise<void> {
    const { zip, output, edits } = this;
    const { directory, context } = zip;
    const local = await zip.layout.locate(index);
    const copy = (start: number, end: number): Promise<void> =>
      output.copy(zip.source, start, end, (at) => this.progress(at));
    const change = edits.patch?.(index);
    this.newOffsets[index] = output.position;
    this.strayBytes += zip.layout.bound(index) - local.end;
    if (!change && !edits.replaced.has(index) && !directory.hasWrappedSize(index))
      return copy(directory.offset(index), local.end);

    let record = this.patchedRecord(index, change);
    let localExtras = patchExtras(
      parseExtras(local.extras).filter(({ id }) => id !== EXTRA.zip64),
      change ?? {},
    );
    const boundary = change?.boundaries?.find((size) => local.dataStart % size === 0);
    if (boundary && directory.is(index, TRAIT.stored))
      localExtras = alignedExtras(localExtras, output.position + encodeLocal(record, []).length, boundary);
    const data = (await edits.replaced.get(index)?.()) ?? (change?.isBare && (await context.spool(zip.stream(index))));
    if (data && record.method === METHOD.stored && !(record.flags & FLAG.encrypted)) {
      record = await this.writeStored(record, localExtras, data);
    } else if (data) {
      const content = { size: data.size, chunks: readRange(data, 0, data.size) };
      const { writeEntry } = await import("./writer.js");
      record = await writeEntry(output, context.engine, record, localExtras, content, context.options.password);
    } else if (change?.renewsCrc) {
      const { password = "" } = context.options;
      const stored = sliceSource(zip.source, local.dataStart, local.dataEnd - local.dataStart);
      const { decrypt, encrypt } = await import("./encryption.js");
      const packed = decrypt(stored, { ...record, localCrc: local.crc }, password);
      await output.write(encodeLocal(record, localExtras));
      for await (const chunk of encrypt(packed, record, password)) await output.write(chunk);
      await output.write(encodeDescriptor(record));
    } else {
      // The check of a password may rest on the local CRC, even where that is wrong.
      const crc = record.flags & FLAG.encrypted ? local.crc : record.crc;
      await output.write(encodeLocal({ ...record, crc }, localExtras));
      await copy(local.dataStart, local.dataEnd);
      await output.write(encodeDescriptor(record));
    }
    this.rebuilt.set(index, record);
  }

  /** Reads the data twice, so that the header can hold its checksum: Java cannot stream stored data with a descriptor. */
  private async writeStored(template: ZipRecord, localExtras: readonly Extra[], data: Source): Promise<ZipRecord> {
    const { size } = data;
    let crc = 0;
    for await (const chunk of readRange(data, 0, size)) crc = this.zip.context.engine.crc32(chunk, crc);
    const record = { ...template, flags: template.flags & ~FLAG.descriptor, crc, size, packedSize: size };
    await this.output.write(encodeLocal(record, localExtras));
    await this.output.copy(data, 0, size);
    return record;
  }

  private patchedRecord(index: number, change: HeaderChange | null | undefined): ZipRecord {
    return patchRecord(this.zip.directory.record(index), change ?? {}, this.zip.context.decode);
  }

  private async writeDirectory(order: readonly number[]): Promise<void> {
    for (let next = 0; next < order.length; await this.flushStaging()) {
      this.zip.context.checkAborted();
      next = this.stageRecords(order, next);
    }
  }

  /** Stages the central records of `order` from `first` on, while there is room. Returns where it stopped. */
  private stageRecords(order: readonly number[], first: number): number {
    let next = first;
    for (; next < order.length && this.staging.length + LONGEST_RECORD <= BLOCK_SIZE; next++) {
      const index = order[next] as number;
      this.stageRecord(index, this.newOffsets[index] as number, this.edits.patch?.(index));
    }
    return next;
  }

  private stageRecord(index: number, offset: number, change: HeaderChange | null | undefined): void {
    const { staging } = this;
    const { directory } = this.zip;
    const [recordAt, stagedAt] = [directory.position(index), staging.length];
    const isNarrow = offset < SEE_ZIP64 && u32le(directory.bytes, recordAt + CENTRAL.offset) !== SEE_ZIP64;
    const wideAt = isNarrow || change ? -1 : directory.zip64Position(index, CENTRAL.offset);
    const changesComment = (change?.marksUtf8 || change?.dropsComment) && directory.hasComment(index);
    if (this.rebuilt.has(index) || (!isNarrow && wideAt < 0) || changesComment) {
      const record = encodeCentral(this.rebuilt.get(index) ?? this.patchedRecord(index, change), offset);
      staging.copy(record, 0, record.length);
      return;
    }
    const restAt = change ? staging.header(CENTRAL, directory.bytes, recordAt, change) : recordAt;
    staging.copy(directory.bytes, restAt, directory.position(index + 1));
    if (isNarrow) staging.setU32(stagedAt + CENTRAL.offset, offset);
    else viewOf(staging.bytes).setBigUint64(stagedAt + wideAt - recordAt, BigInt(offset), true);
  }

  private progress(offset: number): void {
    this.zip.context.progress("writing", offset, this.zip.source.size);
  }
}
