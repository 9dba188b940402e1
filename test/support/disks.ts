// Tiny HFS and MFS disks with full control over their bytes, laid out as Inside Macintosh describes them.
import { be16, be32, bytes, pascal, zeros } from "./bytes.js";

/** 1990-01-01 and 1991-01-01, in seconds from 1904. */
export const [CREATED, CHANGED] = [2_713_996_800, 2_745_532_800];

const BOOT_BLOCKS = bytes("LK", zeros(1022));

const padTo = (unit, ...parts) => bytes(...parts, zeros((unit - (bytes(...parts).length % unit)) % unit));
const finder = (codes) => bytes(codes, zeros(8));

function node(kind, next, records) {
  const offsets = [14];
  for (const record of records) offsets.unshift(offsets[0] + record.length);
  const start = bytes(be32(next, 0), [kind, kind === 0xff ? 1 : 0], be16(records.length, 0), ...records);
  return bytes(start, zeros(512 - start.length - 2 * offsets.length), be16(...offsets));
}

/** A header node and a leaf for every two records. It has no index nodes, so only a walk of the leaves reads it. */
function tree(records) {
  const count = Math.ceil(records.length / 2);
  const leaves = Array.from({ length: count }, (_, at) =>
    node(0xff, at + 1 < count ? at + 2 : 0, records.slice(2 * at, 2 * at + 2)),
  );
  const head = bytes(be16(1), be32(1, records.length, count ? 1 : 0, count), be16(512, 37), be32(count + 1), zeros(80));
  const map = zeros(256);
  for (let at = 0; at <= count; at++) map[at >> 3] |= 0x80 >> (at & 7);
  return bytes(node(1, 0, [head, zeros(128), map]), ...leaves);
}

const extentRecord = (extents) => bytes(be16(...extents.flat()), zeros(12)).subarray(0, 12);

/**
 * An entry with an `id` is a folder. Each block of a fork is an extent of its own, so one over 1,536 bytes needs the
 * overflow file. The catalog starts at byte 2,048.
 */
export function hfs(entries, { name = "Disk", embedded = "\0\0" } = {}) {
  const catalogBlocks = 1 + Math.ceil((entries.length + 1) / 2);
  const [blocks, overflow] = [[], []];
  const store = (id, fork, content = "") => {
    const [data, extents] = [padTo(512, content), []];
    // Backwards, so that no two pieces of a fork follow each other.
    for (let at = data.length - 512; at >= 0; at -= 512)
      extents.unshift([catalogBlocks + blocks.push(data.subarray(at, at + 512)) - 1, 1]);
    for (let at = 3; at < extents.length; at += 3)
      overflow.push(bytes([7, fork], be32(id), be16(at), extentRecord(extents.slice(at))));
    return { sizes: bytes(be16(0), be32(bytes(content).length, data.length)), extents: extentRecord(extents) };
  };
  const dates = be32(CREATED, CHANGED, 0);
  const records = [{ name, id: 2, parent: 1 }, ...entries].map((entry, at) => {
    const key = padTo(2, [6 + entry.name.length, 0], be32(entry.parent ?? 2), pascal(entry.name));
    if (entry.id) return bytes(key, [1, 0], be16(0, 0), be32(entry.id), dates, zeros(48));
    const [data, fork] = [store(100 + at, 0, entry.data), store(100 + at, 0xff, entry.fork)];
    const start = bytes([2, 0, entry.locked ? 1 : 0, 0], finder(entry.codes ?? "TEXTttxt"), be32(100 + at));
    return bytes(
      key,
      start,
      data.sizes,
      fork.sizes,
      dates,
      zeros(18),
      entry.extents ?? data.extents,
      fork.extents,
      zeros(4),
    );
  });
  const [catalog, extents] = [tree(records), tree(overflow)];
  const extentsAt = catalogBlocks + blocks.length;
  const header = bytes(
    bytes("BD", zeros(16), be16(extentsAt + extents.length / 512), be32(512, 512), be16(4), zeros(6)),
    bytes(pascal(name), zeros(87 - name.length), embedded, zeros(4)),
    bytes(be32(extents.length), extentRecord([[extentsAt, extents.length / 512]])),
    bytes(be32(catalog.length), extentRecord([[0, catalogBlocks]])),
  );
  return bytes(BOOT_BLOCKS, padTo(1024, header), catalog, ...blocks, extents);
}

/** The block map starts at byte 1,088, and the directory at 2,048. */
export function mfs(files) {
  const [blocks, links] = [[], []];
  const store = (content = "") => {
    const [data, first] = [padTo(512, content), blocks.length + 2];
    for (let at = 0; at < data.length; at += 512)
      links.push(
        at + 512 < data.length ? blocks.push(data.subarray(at, at + 512)) + 2 : blocks.push(data.subarray(at)) && 1,
      );
    return bytes(be16(data.length ? first : 0), be32(bytes(content).length, data.length));
  };
  const records = files.map(({ name, data, fork, codes = "TEXTttxt" }, at) =>
    padTo(2, [0x80, 0], finder(codes), be32(at + 1), store(data), store(fork), be32(CREATED, CHANGED), pascal(name)),
  );
  const map = Buffer.from(`${links.map((link) => link.toString(16).padStart(3, "0")).join("")}0`, "hex");
  const header = bytes(
    "\xd2\xd7",
    zeros(10),
    be16(files.length, 4, 1, blocks.length),
    be32(512, 512),
    be16(5),
    zeros(6),
  );
  return bytes(BOOT_BLOCKS, padTo(1024, padTo(64, header, pascal("Disk")), map), padTo(512, ...records), ...blocks);
}

export function diskCopy(disk) {
  let sum = 0n;
  for (let at = 0; at < disk.length; at += 2) {
    sum = (sum + BigInt(disk[at] * 256 + disk[at + 1])) % 2n ** 32n;
    sum = sum / 2n + (sum % 2n) * 2n ** 31n;
  }
  const tags = zeros((disk.length / 512) * 12);
  return bytes(padTo(64, pascal("Disk")), be32(disk.length, tags.length, Number(sum), 0), [1, 0x22, 1, 0], disk, tags);
}

/** Each partition is a type and its bytes. A CD counts in blocks of 2,048. */
export function partitioned(partitions, block = 512) {
  const all = [["Apple_partition_map", zeros(block * (partitions.length + 1))], ...partitions];
  let next = 1;
  const entries = all.map(([type, data]) => {
    const blocks = Math.ceil(data.length / block);
    next += blocks;
    return padTo(block, "PM\0\0", be32(all.length, next - blocks, blocks), zeros(32), type);
  });
  return bytes(padTo(block, "ER", be16(block)), ...entries, ...partitions.map(([, data]) => padTo(block, data)));
}
