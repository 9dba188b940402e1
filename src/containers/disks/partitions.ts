// The maps that divide a disk into volumes.
import { hasSignature, u16be, u32be, untilNul } from "../../base/bytes.js";
import type { Source } from "../../base/source.js";
import { decodeBinary } from "../../base/text.js";
import { type Partition, type PartitionMap, SECTOR } from "./disk.js";

// The Apple partition map of hard disks and CDs (Inside Macintosh: Devices, 3-25), and the Mac Plus's before it.
const DRIVER_MAP = { blockSize: 2 } as const;
const ENTRY = { entryCount: 4, start: 8, blocks: 12, type: 48, typeEnd: 80 } as const;
const OLD_ENTRY = { first: 2, start: 0, blocks: 4, type: 8, size: 12 } as const;
const CD_SECTOR = 2048;
/** Apple's tools make room for 63. */
const MOST_ENTRIES = 256;
const HOLDS_NO_FILES = /^Apple_(partition_map|Driver|FWDriver|Patches|Free|Void|Scratch|Extra)/i;

function startsWithAppleMap(head: Uint8Array): boolean {
  const hasEntry = hasSignature(head, "PM\0\0", SECTOR) && hasSignature(head, "Apple_", SECTOR + ENTRY.type);
  const hasOldMap = hasSignature(head, "ER") && hasSignature(head, "TS", SECTOR);
  return hasEntry || hasOldMap || hasSignature(head, "ER\x08\0");
}

function placesOf(start: number, blocks: number, units: readonly number[]): Partition["places"] {
  return units.map((unit) => ({ start: start * unit, size: blocks * unit }));
}

function oldPartitions(map: Uint8Array): Partition[] {
  const partitions: Partition[] = [];
  for (let at = OLD_ENTRY.first; u32be(map, at + OLD_ENTRY.blocks) > 0; at += OLD_ENTRY.size) {
    partitions.push({
      type: decodeBinary(map.subarray(at + OLD_ENTRY.type, at + OLD_ENTRY.size)),
      places: placesOf(u32be(map, at + OLD_ENTRY.start), u32be(map, at + OLD_ENTRY.blocks), [SECTOR]),
    });
  }
  return partitions;
}

async function readAppleMap(disk: Source): Promise<Partition[]> {
  const head = await disk.read(0, 2 * SECTOR);
  if (hasSignature(head, "TS", SECTOR)) return oldPartitions(head.subarray(SECTOR, 2 * SECTOR));
  const step = hasSignature(head, "PM", SECTOR) ? SECTOR : CD_SECTOR;
  const units = [step, u16be(head, DRIVER_MAP.blockSize)];
  const partitions: Partition[] = [];
  for (let index = 1, count = 1; index <= Math.min(count, MOST_ENTRIES); index++) {
    const entry = await disk.read(index * step, SECTOR);
    if (!hasSignature(entry, "PM")) continue;
    count = Math.max(count, u32be(entry, ENTRY.entryCount));
    const type = decodeBinary(untilNul(entry.subarray(ENTRY.type, ENTRY.typeEnd)));
    const blocks = u32be(entry, ENTRY.blocks);
    if (blocks > 0 && !HOLDS_NO_FILES.test(type))
      partitions.push({ type, places: placesOf(u32be(entry, ENTRY.start), blocks, units) });
  }
  return partitions;
}

/** The first row that can be read and that matches a disk wins. */
export const PARTITION_MAPS: readonly PartitionMap[] = [
  {
    id: "apple-map",
    title: "a disk image with an Apple partition map",
    headerAt: 0,
    matches: startsWithAppleMap,
    read: readAppleMap,
  },
  {
    id: "gpt",
    title: "a disk image with a GUID partition map",
    headerAt: SECTOR,
    matches: (header) => hasSignature(header, "EFI PART\0\0\x01\0"),
  },
];

export const READ_MAPS: readonly PartitionMap[] = /* @__PURE__ */ PARTITION_MAPS.filter(({ read }) => read);
