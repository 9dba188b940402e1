// The maps that divide a disk into volumes.
import { hasSignature, isZero, u8, u16be, u16le, u32be, u32le, u64le, untilNul } from "../../base/bytes.js";
import type { Source } from "../../base/source.js";
import { decodeBinary, toHex } from "../../base/text.js";
import { type Partition, SECTOR } from "./disk.js";
import { APPLE_ENTRY, MBR, MBR_ENTRY } from "./marks.js";

// The Apple partition map of hard disks and CDs (Inside Macintosh: Devices, 3-25), and the Mac Plus's before it.
const DRIVER_MAP = { blockSize: 2 } as const;
const OLD_ENTRY = { first: 2, start: 0, blocks: 4, type: 8, size: 12 } as const;
const CD_SECTOR = 2048;
/** Apple's tools make room for 63, or for 128 in a GUID table. */
const MOST_ENTRIES = 256;
const HOLDS_NO_FILES = /^Apple_(partition_map|Driver|FWDriver|Patches|Free|Void|Scratch|Extra)/i;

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

export async function readAppleMap(disk: Source): Promise<Partition[]> {
  const head = await disk.read(0, 2 * SECTOR);
  if (hasSignature(head, "TS", SECTOR)) return oldPartitions(head.subarray(SECTOR, 2 * SECTOR));
  const step = hasSignature(head, "PM", SECTOR) ? SECTOR : CD_SECTOR;
  const units = [step, u16be(head, DRIVER_MAP.blockSize)];
  const partitions: Partition[] = [];
  for (let index = 1, count = 1; index <= Math.min(count, MOST_ENTRIES); index++) {
    const entry = await disk.read(index * step, SECTOR);
    if (!hasSignature(entry, "PM")) continue;
    count = Math.max(count, u32be(entry, APPLE_ENTRY.entryCount));
    const type = decodeBinary(untilNul(entry.subarray(APPLE_ENTRY.type, APPLE_ENTRY.typeEnd)));
    const blocks = u32be(entry, APPLE_ENTRY.blocks);
    if (blocks > 0 && !HOLDS_NO_FILES.test(type))
      partitions.push({ type, places: placesOf(u32be(entry, APPLE_ENTRY.start), blocks, units) });
  }
  return partitions;
}

// The GUID partition table (UEFI specification, chapter 5), which most DMGs have.
const GPT = { tableSector: 72, entryCount: 80, entrySize: 84 } as const;
const GPT_ENTRY = { typeEnd: 16, first: 32, last: 40, size: 128 } as const;
const EFI_SYSTEM = "C12A7328-F81F-11D2-BA4B-00A0C93EC93B";
const FAT32 = { sectorSize: 11, clusterSectors: 13, reserved: 14, tables: 16, tableSectors: 36, root: 44, name: 82 };
const FAT_ENTRY = { attributes: 11, size: 32, isLabel: 0x08 } as const;

/** The first three groups are stored backwards. */
function guidOf(bytes: Uint8Array): string {
  const group = (start: number, end: number): string =>
    toHex(start < 8 ? bytes.slice(start, end).reverse() : bytes.subarray(start, end));
  return [group(0, 4), group(4, 6), group(6, 8), group(8, 10), group(10, 16)].join("-").toUpperCase();
}

/** macOS gives each large disk an EFI partition, with a FAT32 volume that holds nothing but its label. */
async function isEmptyFat32(disk: Source, start: number): Promise<boolean> {
  const boot = await disk.read(start, SECTOR);
  if (!hasSignature(boot, "FAT32", FAT32.name)) return false;
  const clustersAt = u16le(boot, FAT32.reserved) + u8(boot, FAT32.tables) * u32le(boot, FAT32.tableSectors);
  const rootAt = clustersAt + Math.max(0, u32le(boot, FAT32.root) - 2) * u8(boot, FAT32.clusterSectors);
  const root = await disk.read(start + rootAt * u16le(boot, FAT32.sectorSize), SECTOR);
  const hasLabel = (u8(root, FAT_ENTRY.attributes) & 0x0f) === FAT_ENTRY.isLabel;
  return root[hasLabel ? FAT_ENTRY.size : 0] === 0;
}

export async function readGpt(disk: Source): Promise<Partition[]> {
  const header = await disk.read(SECTOR, SECTOR);
  const [tableAt, step] = [u64le(header, GPT.tableSector) * SECTOR, u32le(header, GPT.entrySize)];
  const partitions: Partition[] = [];
  for (let index = 0; index < Math.min(u32le(header, GPT.entryCount), MOST_ENTRIES); index++) {
    if (tableAt + index * step >= disk.size) break;
    const entry = await disk.read(tableAt + index * step, GPT_ENTRY.size);
    if (isZero(entry, 0, GPT_ENTRY.typeEnd)) continue;
    const [type, first] = [guidOf(entry), u64le(entry, GPT_ENTRY.first)];
    if (type === EFI_SYSTEM && first * SECTOR < disk.size && (await isEmptyFat32(disk, first * SECTOR))) continue;
    partitions.push({ type, places: placesOf(first, u64le(entry, GPT_ENTRY.last) + 1 - first, [SECTOR]) });
  }
  return partitions;
}

export async function readMbr(disk: Source): Promise<Partition[]> {
  const record = await disk.read(0, SECTOR);
  return MBR.entries
    .filter((at) => u8(record, at + MBR_ENTRY.type) !== 0)
    .map((at) => ({
      type: `0x${u8(record, at + MBR_ENTRY.type).toString(16)}`,
      places: placesOf(u32le(record, at + MBR_ENTRY.start), u32le(record, at + MBR_ENTRY.sectors), [SECTOR]),
    }));
}
