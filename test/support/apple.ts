// AppleSingle, AppleDouble and their attributes, built and read from the format notes alone.
import { be16, be32, be64, bytes, latin1, le16, le32, resourceFork, utf8, zeros } from "./bytes.js";

export const SINGLE = 0x00051600;
export const DOUBLE = 0x00051607;
export const QUARANTINE = "com.apple.quarantine";
export const WHERE_FROMS = "com.apple.metadata:kMDItemWhereFroms";
export const TAGS = "com.apple.metadata:_kMDItemUserTags";
export const COMMENT = "com.apple.metadata:kMDItemFinderComment";

export const finderInfo = (codes = "\0".repeat(8), flags = 0) => bytes(codes, be16(flags), zeros(22));

/** 0x6553f100 is 2023-11-14T22:13:20Z. */
export const quarantine = (agent = "Safari") =>
  bytes(`q/0083;6553f100;${agent};0A1B2C3D-0000-4000-8000-123456789ABC\0`);

/** `entries` are `[id, bytes]`, laid out in order with a hole of `gap` bytes before each. */
export function appleFile(entries, { magic = SINGLE, version = 2, filler = "", littleEndian = false, gap = 0 } = {}) {
  const [u16, u32] = littleEndian ? [le16, le32] : [be16, be32];
  let at = 26 + 12 * entries.length;
  const table = entries.map(([id, data]) => {
    at += gap + data.length;
    return u32(id, at - data.length, data.length);
  });
  const head = bytes(u32(magic, version << 16), filler ? filler.padEnd(16) : zeros(16), u16(entries.length));
  return bytes(head, ...table, ...entries.flatMap(([, data]) => ["\xee".repeat(gap), data]));
}

/** Entry 9 with an ATTR block, for offset 50. */
export function finderEntry(finder, xattrs, padding = bytes()) {
  const named = Object.entries(xattrs).map(([name, value]) => [bytes(utf8(name), [0]), bytes(value)]);
  const start = named.reduce((sum, [name]) => sum + ((11 + name.length + 3) & ~3), 120);
  let at = start;
  const records = named.map(([name, value]) => {
    at += value.length;
    const offset = value.length ? at - value.length : 0;
    return bytes(be32(offset, value.length), be16(0), [name.length], name, zeros(-(11 + name.length) & 3));
  });
  const block = bytes("ATTR", be32(0, at + padding.length, start, at - start), zeros(14), be16(named.length));
  return bytes(finder, zeros(2), block, ...records, ...named.map(([, value]) => value), padding);
}

/** The header that macOS puts in an archive. */
export function header({ xattrs = {}, fork = bytes(), finder = zeros(32), padding = bytes() } = {}) {
  const entries = [
    [9, finderEntry(finder, xattrs, padding)],
    [2, fork],
  ];
  return appleFile(entries, { magic: DOUBLE, filler: "Mac OS X" });
}

/** The start of a format that is whole without a fork. */
export const JPEG = bytes("\xff\xd8\xff\xe0\0\x10JFIF\0", zeros(30), "\xff\xd9");

export const HEADER = header({ xattrs: { [QUARANTINE]: quarantine() } });
export const TEXT_FORK = resourceFork([{ type: "TEXT", id: 256, data: bytes("caf\x8e\rsecond line") }]);
export const CLIPPING = header({
  xattrs: { [QUARANTINE]: quarantine() },
  fork: TEXT_FORK,
  finder: finderInfo("clptMACS"),
});

/** The 286 bytes that the macOS kernel writes for no fork. */
export const BLANK_FORK = bytes(
  be32(256, 256, 0, 30),
  "This resource fork intentionally left blank   ".padEnd(240, "\0"),
  be32(256, 256, 0, 30),
  zeros(8),
  be16(28, 30, -1),
);

/** A binary property list of strings, booleans, small integers, dates, arrays and objects. */
export function plist(root) {
  const objects = [];
  const marker = (kind, count) => (count < 15 ? [kind | count] : bytes([kind | 15, 0x11], be16(count)));
  const encode = (value) => {
    if (typeof value === "boolean") return [value ? 9 : 8];
    if (typeof value === "number") return bytes([0x12], be32(value));
    if (value instanceof Date) {
      const date = Buffer.alloc(8);
      date.writeDoubleBE(value.getTime() / 1000 - 978_307_200);
      return bytes([0x33], date);
    }
    if (value instanceof Uint8Array) return bytes(marker(0x40, value.length), value);
    if (Array.isArray(value)) return bytes(marker(0xa0, value.length), value.map(add));
    if (typeof value === "object")
      return bytes(marker(0xd0, Object.keys(value).length), Object.keys(value).map(add), Object.values(value).map(add));
    if (/^[ -~\n]*$/.test(value)) return bytes(marker(0x50, value.length), value);
    return bytes(marker(0x60, value.length), Buffer.from(value, "utf16le").swap16());
  };
  function add(value) {
    const index = objects.push(null) - 1;
    objects[index] = encode(value);
    return index;
  }
  add(root);
  return plistOfObjects(objects);
}

export function plistOfObjects(objects) {
  let at = 8;
  const offsets = objects.map(({ length }) => {
    at += length;
    return at - length;
  });
  return bytes("bplist00", ...objects, be16(...offsets), zeros(6), [2, 1], be64(objects.length, 0, at));
}

export const PRIVATE_HEADER = header({
  xattrs: {
    [QUARANTINE]: quarantine("Google\\x20Chrome"),
    [WHERE_FROMS]: plist(["https://files.example.com/report.pdf?token=s3cret", "https://mail.example.com/"]),
    [TAGS]: plist(["Confidential\n6"]),
    [COMMENT]: plist("do not send"),
    "com.apple.TextEncoding": "utf-8;134217984",
  },
  fork: TEXT_FORK,
});

/** The entries by id, and the attributes found by their offsets from the start of the file. */
export function readApple(data) {
  const file = Buffer.from(data);
  const [ids, entries, xattrs] = [[], {}, {}];
  for (let row = 0; row < file.readUInt16BE(24); row++) {
    const [id, at, length] = [0, 4, 8].map((field) => file.readUInt32BE(26 + 12 * row + field));
    ids.push(id);
    entries[id] = bytes(file.subarray(at, at + length));
    if (id !== 9 || latin1(entries[9].subarray(34, 38)) !== "ATTR") continue;
    for (let record = at + 70, left = file.readUInt16BE(at + 68); left > 0; left--) {
      const [start, size, nameSize] = [file.readUInt32BE(record), file.readUInt32BE(record + 4), file[record + 10]];
      xattrs[`${file.subarray(record + 11, record + 10 + nameSize)}`] = bytes(file.subarray(start, start + size));
      record += (11 + nameSize + 3) & ~3;
    }
  }
  return {
    magic: file.readUInt32BE(0),
    version: file.readUInt16BE(4),
    filler: latin1(file.subarray(8, 24)),
    ids,
    entries,
    xattrs,
  };
}

/** CRC-16/XMODEM, a bit at a time. */
export function xmodem(data) {
  let crc = 0;
  for (const byte of data) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

export function macBinary({ name = "Note", codes = "TEXTttxt", data = "data", fork = TEXT_FORK, version = 2 } = {}) {
  const head = zeros(128);
  head.set(bytes([name.length], name), 1);
  head.set(bytes(codes), 65);
  head.set(be32(data.length, fork.length, 3_029_529_600, 3_029_529_660), 83);
  if (version === 3) head.set(bytes("mBIN"), 102);
  if (version > 1) head.set([127 + version, 129], 122);
  if (version > 1) head.set(be16(xmodem(head.subarray(0, 124))), 124);
  return bytes(head, data, zeros(-data.length & 127), fork, zeros(-fork.length & 127));
}

/** With runs, which our own writer never makes. */
export function binHex({ name = "Note", codes = "TEXTttxt", data = "data", fork = TEXT_FORK } = {}) {
  const parts = [bytes([name.length], name, [0], codes, be16(0), be32(data.length, fork.length)), bytes(data), fork];
  const packed = latin1(bytes(...parts.flatMap((part) => [part, be16(xmodem(part))]))).replace(
    /(.)\1{0,254}/gs,
    (run, byte) => {
      const literal = byte === "\x90" ? "\x90\0" : byte;
      return run.length < 3 ? literal.repeat(run.length) : `${literal}\x90${String.fromCharCode(run.length)}`;
    },
  );
  const [base64, own] = [
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
    "!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr",
  ];
  const text = [...btoa(packed).replaceAll("=", "")].map((digit) => own[base64.indexOf(digit)]).join("");
  return `(This file must be converted with BinHex 4.0)\n${`:${text}:`.replace(/.{64}/g, "$&\n")}\n`;
}
