// ZIPs with full control over their bytes, and a reader for them that goes by PKWARE's APPNOTE alone.
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import { HEADER } from "./apple.js";
import { bytes, le16, le32, le64, utf8 } from "./bytes.js";

/** 2023-11-14T22:13:20Z */
export const MODIFIED = 1_700_000_000;
export const SYMLINK = 0o120755;

export const extra = (id, ...data) => bytes(le16(id, bytes(...data).length), ...data);

/** A file and its header, as Finder names them. */
export const pair = (path, head = HEADER, data = "hello\n") => [
  [path, data],
  [`__MACOSX/${path.replace(/[^/]+$/, "._$&")}`, head],
];

/** The local part of one entry, and a function that makes its central record. The defaults are Archive Utility's. */
export function zipEntry([name, content = "", options = {}]) {
  const [raw, data] = [typeof name === "string" ? utf8(name) : name, bytes(content)];
  const { mode = raw.at(-1) === 0x2f ? 0o040755 : 0o100644, host = 3, zip64 = false, comment = "" } = options;
  const { method = data.length > 0 && mode !== SYMLINK ? 8 : 0, descriptor = method === 8 ? "signed" : null } = options;
  const { packed = method === 8 ? deflateRawSync(data) : data, size = data.length, crc = crc32(data) } = options;
  const {
    packedSize = packed.length,
    time = 0xb1aa,
    flags = 0,
    extras = extra(0x5855, le32(MODIFIED, MODIFIED)),
  } = options;
  const { localExtras = options.extras ?? extra(0x5855, le32(MODIFIED, MODIFIED), le16(501, 20)) } = options;
  const common = le16(zip64 ? 45 : 20, flags | (descriptor ? 8 : 0), method, time, 0x576e);
  const sums = zip64 ? le32(crc, -1, -1) : le32(crc, packedSize, size);
  const localField = bytes(zip64 ? extra(1, le64(size, packedSize)) : "", localExtras);
  const head = bytes(
    "PK\x03\x04",
    common,
    descriptor ? le32(0, 0, 0) : sums,
    le16(raw.length, localField.length),
    raw,
    localField,
  );
  const tail = descriptor
    ? bytes(descriptor === "signed" ? "PK\x07\x08" : "", le32(crc), (zip64 ? le64 : le32)(packedSize, size))
    : bytes();
  const central = (offset) => {
    const field = bytes(zip64 ? extra(1, le64(size, packedSize, offset)) : "", extras);
    const lengths = le16(raw.length, field.length, comment.length, 0, 0);
    return bytes(
      "PK\x01\x02",
      [0x15, host],
      common,
      sums,
      lengths,
      le32(mode * 0x10000, zip64 ? -1 : offset),
      raw,
      field,
      comment,
    );
  };
  return { head, packed, tail, central };
}

/** Numbers that are too large wrap, as Archive Utility lets them. */
export function zipEnd(count, start, size, { comment = "", zip64 = false } = {}) {
  const wide = bytes("PK\x06\x06", le64(44), le16(45, 45), le32(0, 0), le64(count, count, size, start));
  const records = zip64 ? bytes(wide, "PK\x06\x07", le32(0), le64(start + size), le32(1)) : "";
  const numbers = zip64 ? bytes(le16(-1, -1), le32(-1, -1)) : bytes(le16(count, count), le32(size, start));
  return bytes(records, "PK\x05\x06", le16(0, 0), numbers, le16(comment.length), comment);
}

/** `entries` are `[name, data?, options?]`. One with the option `unlisted` is left out of the directory. */
export function zip(entries, { prefix = "", countPrefix = false, suffix = "", gap = "", ...ending } = {}) {
  const [parts, records] = [[], []];
  let at = countPrefix ? prefix.length : 0;
  for (const entry of entries) {
    const { head, packed, tail, central } = zipEntry(entry);
    if (!entry[2]?.unlisted) records.push(central(at));
    at += parts[parts.push(bytes(head, packed, tail, gap)) - 1].length;
  }
  const directory = Buffer.concat(records);
  return bytes(prefix, Buffer.concat(parts), directory, zipEnd(records.length, at, directory.length, ending), suffix);
}

/** Each entry's name, data, raw local bytes, and central record without its offset. It wants a ZIP with no gaps. */
export function readZip(data) {
  const file = Buffer.from(data);
  const end = file.lastIndexOf("PK\x05\x06");
  const wide = end >= 76 && file.toString("latin1", end - 20, end - 16) === "PK\x06\x07";
  const start = wide ? Number(file.readBigUInt64LE(end - 28)) : file.readUInt32LE(end + 16);
  const entries = [];
  for (let at = start; file.readUInt32LE(at) === 0x02014b50; ) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => file.readUInt16LE(at + field));
    const central = Buffer.from(file.subarray(at, at + 46 + nameLength + extraLength + commentLength));
    let field = 46 + nameLength;
    while (field < 46 + nameLength + extraLength && central.readUInt16LE(field) !== 1)
      field += 4 + central.readUInt16LE(field + 2);
    const [, packedSize, offset] = [24, 20, 42].map((place) => {
      const value = central.readUInt32LE(place);
      if (value !== 0xffffffff) return value;
      field += 8;
      return Number(central.readBigUInt64LE(field - 4));
    });
    if (central.readUInt32LE(42) === 0xffffffff) central.fill(0, field - 4, field + 4);
    const dataAt = offset + 30 + file.readUInt16LE(offset + 26) + file.readUInt16LE(offset + 28);
    const packed = file.subarray(dataAt, dataAt + packedSize);
    const read = () => bytes(central.readUInt16LE(10) === 8 ? inflateRawSync(packed) : packed);
    entries.push({ name: `${central.subarray(46, 46 + nameLength)}`, offset, central: central.fill(0, 42, 46), read });
    at += central.length;
  }
  const bounds = [...entries.map(({ offset }) => offset), start].sort((a, b) => a - b);
  const next = new Map(bounds.map((offset, at) => [offset, bounds[at + 1]]));
  return entries.map(({ offset, ...entry }) => ({ ...entry, raw: file.subarray(offset, next.get(offset)) }));
}

export const namesIn = (data) => readZip(data).map(({ name }) => name);
export const contentsOf = (data) => Object.fromEntries(readZip(data).map(({ name, read }) => [name, read()]));
/** What must not change in an entry that `strip` keeps. */
export const storedForm = ({ name, raw, central }) => [name, raw.toString("base64"), central.toString("base64")];
