// Small HFS Plus volumes, GUID partition tables and DMGs, laid out as TN1150, the UEFI specification and hdiutil have them.
import { crc32, deflateSync } from "node:zlib";
import { be16, be32, be64, bytes, hex, le32, le64, pascal, zeros } from "./bytes.js";
import { CHANGED, CREATED } from "./disks.js";

const padTo = (unit, ...parts) => {
  const all = bytes(...parts);
  return bytes(all, zeros((unit - (all.length % unit)) % unit));
};
const unicode = (name) => bytes(be16(name.length), Buffer.from(name, "utf16le").swap16());
const keyed = (key, ...data) => padTo(2, be16(key.length), key, ...data);
const extentRecord = (extents) => bytes(be32(...extents.slice(0, 8).flat()), zeros(64)).subarray(0, 64);
const piecesOf = (data, size) =>
  Array.from({ length: Math.ceil(data.length / size) }, (_, at) => data.subarray(at * size, (at + 1) * size));

function node(size, kind, links, records) {
  const offsets = [14];
  for (const record of records) offsets.unshift(offsets[0] + record.length);
  const start = bytes(be32(...links), [kind, kind === 0xff ? 1 : 0], be16(records.length, 0), ...records);
  return bytes(start, zeros(size - start.length - 2 * offsets.length), be16(...offsets));
}

/** A header node and its leaves. It has no index nodes, so only a walk of the leaves reads it. */
function tree(size, records) {
  const groups = [];
  let room = 0;
  for (const record of records) {
    if (record.length + 2 > room) room = groups.push([]) && size - 16;
    groups.at(-1).push(record);
    room -= record.length + 2;
  }
  const count = groups.length;
  const head = bytes(be16(1), be32(1, records.length, count ? 1 : 0, count), be16(size, 516), be32(count + 1));
  const map = zeros(size - 256);
  for (let at = 0; at <= count; at++) map[at >> 3] |= 0x80 >> (at & 7);
  const leaves = groups.map((group, at) => node(size, 0xff, [at + 1 < count ? at + 2 : 0, at], group));
  return bytes(node(size, 1, [0, 0], [bytes(head, zeros(12), be32(6), zeros(64)), zeros(128), map]), ...leaves);
}

/** Entries for the private folders, which have the ids 18 and 19. */
export const PRIVATE_FOLDERS = [
  { name: "\0\0\0\0HFS+ Private Data", id: 18 },
  { name: ".HFS+ Private Directory Data\r", id: 19 },
];
export const fileLink = (name, number, parent = 2) => ({ name, parent, codes: "hlnkhfs+", special: number });
export const folderLink = (name, id, parent = 2) => ({ name, parent, codes: "fdrpMACS", special: id, flags: 0x22 });

/**
 * An entry with an `id` is a folder, and files get ids from 100. Each block of a fork is an extent of its own, so one
 * over 4,096 bytes needs the overflow file. An attribute over 1,000 bytes is kept as a fork. An entry with `extents`
 * and `size` has those for its data fork. The catalog comes last.
 */
export function hfsPlus(entries, { name = "Disk", signature = "H+\0\x04", flags = 0x100, nodeSize = 4096 } = {}) {
  const [blocks, overflow, attributes] = [[], [], []];
  const forkData = (size, extents) =>
    bytes(
      be64(size),
      be32(
        0,
        extents.reduce((sum, [, count]) => sum + count, 0),
      ),
      extentRecord(extents),
    );
  const store = (content, spill) => {
    const data = bytes(content ?? "");
    // Backwards, so that no two pieces of a fork follow each other.
    const pieces = piecesOf(padTo(512, data), 512).reverse();
    const extents = pieces.map((piece) => [3 + blocks.push(piece) - 1, 1]).reverse();
    for (let at = 8; at < extents.length; at += 8) spill(at, extentRecord(extents.slice(at)));
    return forkData(data.length, extents);
  };
  const storeFork = (id, type, content) =>
    store(content, (at, record) => overflow.push(keyed(bytes([type, 0], be32(id, at)), record)));
  const storeAttribute = (id, attribute, value) => {
    const key = (at) => bytes(be16(0), be32(id, at), unicode(attribute));
    if (value.length <= 1000) return attributes.push(keyed(key(0), be32(0x10, 0, 0, value.length), value));
    const more = [];
    const fork = store(value, (at, record) => more.push(keyed(key(at), be32(0x30, 0), record)));
    attributes.push(keyed(key(0), be32(0x20, 0), fork), ...more);
  };
  const records = [{ name, id: 2, parent: 1 }, ...entries].map((entry, at) => {
    const [id, isFolder] = [entry.id ?? 99 + at, !!entry.id];
    for (const [attribute, value] of Object.entries(entry.xattrs ?? {})) storeAttribute(id, attribute, bytes(value));
    const common = bytes(
      bytes(be16(isFolder ? 1 : 2, entry.flags ?? 2), be32(0, id, CREATED, CHANGED, CHANGED, CHANGED, 0, 501, 20)),
      bytes([0, entry.ownerFlags ?? 0], be16(entry.mode ?? (isFolder ? 0o40755 : 0o100644)), be32(entry.special ?? 1)),
      // The second half of the Finder Info has the date on which the file was added.
      bytes(entry.codes ?? zeros(8), zeros(12), be32(1_700_000_000), zeros(16)),
    );
    const data = entry.extents ? forkData(entry.size, entry.extents) : storeFork(id, 0, entry.data);
    const forks = isFolder ? [] : [data, storeFork(id, 0xff, entry.fork)];
    return keyed(bytes(be32(entry.parent ?? 2), unicode(entry.name)), common, ...forks);
  });
  const storeTree = (data) => {
    const fork = forkData(data.length, [[3 + blocks.length, data.length / 512]]);
    for (const piece of piecesOf(data, 512)) blocks.push(piece);
    return fork;
  };
  const overflowFile = storeTree(tree(nodeSize, overflow));
  const attributesFile = attributes.length > 0 ? storeTree(tree(nodeSize, attributes)) : zeros(80);
  const catalogFile = storeTree(tree(nodeSize, records));
  const header = bytes(
    bytes(signature, be32(flags), "10.0", be32(0, CREATED, CHANGED, 0, 0, entries.length, 0, 512, 3 + blocks.length)),
    bytes(zeros(144), overflowFile, catalogFile, attributesFile, zeros(80)),
  );
  return bytes(zeros(1024), header, Buffer.concat(blocks));
}

/** The HFS volume that Mac OS 8.1 puts around an HFS Plus one. */
export function wrapped(volume) {
  const blocks = volume.length / 512;
  const start = bytes("BD", zeros(16), be16(blocks + 2), be32(512, 512), be16(4), zeros(6), pascal("Old"));
  return bytes(zeros(1024), padTo(2048, start, zeros(124 - start.length), "H+", be16(2, blocks)), volume);
}

/** An entry for a file that macOS stores compressed. Odd types keep `chunks` in the attribute, and even ones in the fork. */
export function compressed(name, type, size, chunks) {
  const head = bytes("fpmc", le32(type), le64(size));
  const entry = (attribute, fork) => ({ name, ownerFlags: 0x20, xattrs: { "com.apple.decmpfs": attribute }, fork });
  if (type % 2) return entry(bytes(head, ...chunks));
  const places = [type === 4 ? 4 + 8 * chunks.length : 4 * (chunks.length + 1)];
  for (const chunk of chunks) places.push(places.at(-1) + chunk.length);
  if (type !== 4) return entry(head, bytes(le32(...places), ...chunks));
  const data = bytes(le32(chunks.length), ...chunks.map(({ length }, at) => le32(places[at], length)), ...chunks);
  const map = bytes(zeros(24), be16(28, 50, 0), "cmpf", be16(0, 10, 1, -1), zeros(8));
  const start = be32(256, 260 + data.length, 4 + data.length, 50);
  return entry(head, bytes(start, zeros(240), be32(data.length), data, map));
}

export const GUID = {
  hfs: hex("00534648 0000 aa11 aa11 00306543ecac"),
  efi: hex("28732ac1 1ff8 d211 ba4b 00a0c93ec93b"),
  linux: hex("af3dc60f 8384 7247 8e79 3d69d8477de4"),
};

/** A master boot record. Each partition is a type, a first sector and a count of them. */
export function mbr(partitions) {
  const entries = partitions.map(([type, first, count]) => bytes(zeros(4), [type], zeros(3), le32(first, count)));
  return bytes(zeros(446), padTo(64, ...entries), [0x55, 0xaa]);
}

/** Each partition is a type and its bytes. The first starts at sector 6. */
export function gpt(partitions) {
  let next = 6;
  const entries = partitions.map(([type, data]) => {
    next += data.length / 512;
    return padTo(128, type, zeros(16).fill(next), le64(next - data.length / 512, next - 1));
  });
  const table = padTo(2048, ...entries);
  const header = (sum) =>
    bytes(
      "EFI PART",
      le32(0x10000, 92, sum, 0),
      le64(1, next, 6, next - 1),
      zeros(16),
      le64(2),
      le32(16, 128, crc32(table)),
    );
  const start = bytes(mbr([[0xee, 1, next]]), padTo(512, header(crc32(header(0)))), table);
  return bytes(start, ...partitions.map(([, data]) => data), zeros(512));
}

/** Apple Data Compression, with a copy for each run of one byte: the short form up to 18, and the long one up to 67. */
export function adc(data) {
  const parts = [];
  for (let at = 0; at < data.length; ) {
    let run = 0;
    while (at > 0 && run < 67 && data[at + run] === data[at - 1]) run++;
    const literals = data.subarray(at, at + 5);
    parts.push(run > 18 ? [0x3c + run, 0, 0] : run > 2 ? [(run - 3) << 2, 0] : [0x7f + literals.length, ...literals]);
    at += run > 2 ? run : literals.length;
  }
  return Uint8Array.from(parts.flat());
}

/** LZVN that has only literals, and then the mark of its end. */
export function lzvn(data) {
  const literals = (piece) => bytes(piece.length < 16 ? [0xe0 + piece.length] : [0xe0, piece.length - 16], piece);
  return bytes(...piecesOf(data, 271).map(literals), [6], zeros(7));
}

/** An LZFSE stream of one block in LZVN, as Apple's encoder makes of a short input. */
export const lzfse = (data) => bytes("bvxn", le32(data.length, lzvn(data).length), lzvn(data), "bvx$");

export const RUN_TYPE = {
  raw: 1,
  adc: 0x80000004,
  zlib: 0x80000005,
  bzip2: 0x80000006,
  lzfse: 0x80000007,
  xz: 0x80000008,
};
const PACKERS = { raw: (data) => data, adc, zlib: deflateSync, lzfse };

/** The table and the trailer for runs that are each a type, a count of sectors and a packed size. */
export function dmgEnding(runs, { asResource, crc } = {}) {
  let [sector, at] = [0, 0];
  const rows = [...runs, [0xffffffff, 0, 0]].map(([type, sectors, size]) => {
    [sector, at] = [sector + sectors, at + size];
    return bytes(be32(type, 0), be64(sector - sectors, sectors, at - size, size));
  });
  const table = bytes(
    "mish",
    be32(1),
    be64(0, sector, 0),
    zeros(32),
    padTo(136, crc === undefined ? zeros(4) : be32(2, 32, crc)),
    be32(rows.length),
    Buffer.concat(rows),
  );
  const base64 = Buffer.from(table).toString("base64").replace(/.{52}/g, "$&\n\t");
  const index =
    asResource?.([{ type: "blkx", id: 0, data: table }]) ??
    bytes(
      '<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict><key>resource-fork</key><dict><key>blkx</key>',
      `<array><dict><key>Data</key><data>\n\t${base64}\n\t</data><key>Name</key><string>disk (Apple_HFS : 1)</string>`,
      "</dict></array></dict></dict></plist>\n",
    );
  const [resources, xml] = asResource ? [be64(at, index.length), zeros(16)] : [zeros(16), be64(at, index.length)];
  const trailer = bytes("koly", be32(4, 512, 1), be64(0, 0, at), resources, be32(1, 1), zeros(152), xml);
  return bytes(index, padTo(512, trailer, zeros(256), be32(1), be64(sector)));
}

/** A block of zeros is stored as none. `free` adds that many sectors of free space. */
export function dmg(disk, { method = "zlib", pack = PACKERS[method], block = 4096, free = 0, ...ending } = {}) {
  const pieces = piecesOf(disk, block);
  const packed = pieces.map((piece) => (piece.some(Boolean) ? pack(piece) : zeros(0)));
  const runs = pieces.map(({ length }, at) => [
    packed[at].length ? RUN_TYPE[method] : 0,
    length / 512,
    packed[at].length,
  ]);
  return bytes(Buffer.concat(packed), dmgEnding(free ? [...runs, [2, free, 0]] : runs, ending));
}
