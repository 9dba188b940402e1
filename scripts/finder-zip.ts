// Writes ZIPs as Finder's Compress does, for the samples and the benchmark.
import { crc32, deflateRawSync } from "node:zlib";
import { ByteWriter, NO_BYTES } from "../src/base/bytes.js";
import { baseName, folderOf } from "../src/base/paths.js";
import { encodeBinary, encodeUtf8 } from "../src/base/text.js";
import { toDosTime } from "../src/base/time.js";
import {
  EXTRA,
  encodeCentral,
  encodeDescriptor,
  encodeEnd,
  encodeLocal,
  FLAG,
  METHOD,
  type ZipRecord,
} from "../src/containers/zip/records.js";
import { writeAppleFile } from "../src/formats/apple/file.js";
import { buildMacosHeader } from "../src/formats/apple/write.js";
import { NO_METADATA, toFinderInfo } from "../src/formats/metadata.js";

const MODIFIED = Date.parse("2024-03-12T10:00:00Z");

interface HeaderParts {
  /** Type and creator, eight characters. */
  readonly codes?: string;
  readonly xattrs?: Readonly<Record<string, Uint8Array>>;
  readonly fork?: Uint8Array;
}

export function finderHeader({ codes = "", xattrs = {}, fork = NO_BYTES }: HeaderParts): Uint8Array {
  const attributes = Object.entries(xattrs).map(([name, bytes]) => ({ name, bytes }));
  const metadata = {
    ...NO_METADATA,
    finderInfo: toFinderInfo(encodeBinary(codes)),
    xattrs: attributes,
    resourceFork: fork,
  };
  return writeAppleFile(buildMacosHeader(metadata).file);
}

/** A binary property list of a few short ASCII strings. */
export function stringListPlist(strings: readonly string[]): Uint8Array {
  const out = new ByteWriter().ascii("bplist00").u8(0xa0 | strings.length);
  for (const index of strings.keys()) out.u8(index + 1);
  const offsets = [8];
  for (const string of strings) {
    offsets.push(out.length);
    (string.length < 15 ? out.u8(0x50 | string.length) : out.u8(0x5f).u8(0x10).u8(string.length)).ascii(string);
  }
  const tableAt = out.length;
  for (const offset of offsets) out.u16(offset);
  return out.zeros(6).u8(2).u8(1).u32(0).u32(offsets.length).zeros(12).u32(tableAt).finish();
}

export class FinderZip {
  private readonly write: (bytes: Uint8Array) => unknown;
  private readonly directory = new ByteWriter();
  private position = 0;
  private count = 0;

  constructor(write: (bytes: Uint8Array) => unknown) {
    this.write = write;
  }

  addFolder(path: string): void {
    this.add(`${path}/`, NO_BYTES);
  }

  addWithHeader(path: string, data: Uint8Array, header: Uint8Array, level?: number): void {
    this.add(path, data, level);
    this.add(`__MACOSX/${folderOf(path)}._${baseName(path)}`, header);
  }

  add(name: string, data: Uint8Array, level = 6): void {
    const deflated = data.length > 0;
    const packed = deflated ? deflateRawSync(data, { level }) : data;
    const times = new ByteWriter().u32le(MODIFIED / 1000).u32le(MODIFIED / 1000);
    const record: ZipRecord = {
      ...toDosTime(MODIFIED),
      madeBy: 0x0315,
      needed: deflated ? 20 : 10,
      flags: deflated ? FLAG.descriptor : 0,
      method: deflated ? METHOD.deflate : METHOD.stored,
      crc: crc32(data),
      packedSize: packed.length,
      size: data.length,
      name: encodeUtf8(name),
      extras: [{ id: EXTRA.oldUnix, data: times.finish() }],
      comment: NO_BYTES,
      internal: 0,
      external: (name.endsWith("/") ? 0o040755 : 0o100644) * 0x10000 + 0x4000,
    };
    this.directory.bytes(encodeCentral(record, this.position));
    this.count++;
    const local = encodeLocal(record, [{ id: EXTRA.oldUnix, data: times.u16le(501).u16le(20).finish() }]);
    for (const part of [local, packed, encodeDescriptor(record)]) {
      this.write(part);
      this.position += part.length;
    }
  }

  finish(): void {
    const [directoryStart, directoryEnd] = [this.position, this.position + this.directory.length];
    this.write(this.directory.finish());
    this.write(encodeEnd({ count: this.count, directoryStart, directoryEnd, comment: NO_BYTES, zip64: false }));
  }
}
