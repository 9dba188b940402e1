// Disk Copy 4.2 (Apple II File Type Note $E0/0005): an 84-byte header, the sectors, and then their tags.
import { hasSignature, u8, u16be, u32be } from "../../base/bytes.js";
import { type Diagnostic, diagnose } from "../../base/diagnostics.js";
import { readRange, type Source, sliceSource } from "../../base/source.js";
import { SECTOR } from "./volume.js";

const FIELD = { nameLength: 0, dataSize: 64, tagSize: 68, checksum: 72, magic: 82, data: 84 } as const;
const LONGEST_NAME = 63;
const TAG = 12;
/** Checking a larger image would mean reading all of it, and Disk Copy itself made none. */
const LARGEST_FLOPPY = 2880 * 1024;

export function isDiskCopy(head: Uint8Array): boolean {
  if (!hasSignature(head, "\x01\0", FIELD.magic) || u8(head, FIELD.nameLength) > LONGEST_NAME) return false;
  const [sectors, tagSize] = [u32be(head, FIELD.dataSize) / SECTOR, u32be(head, FIELD.tagSize)];
  return Number.isInteger(sectors) && sectors > 2 && (tagSize === 0 || tagSize === sectors * TAG);
}

export function sectorsOf(image: Source, head: Uint8Array): Source {
  return sliceSource(image, FIELD.data, Math.min(u32be(head, FIELD.dataSize), image.size - FIELD.data));
}

/** Emulators write to an image and leave its checksum, so a wrong one is only a note. */
export async function checkSectors(sectors: Source, head: Uint8Array): Promise<Diagnostic[]> {
  if (sectors.size > LARGEST_FLOPPY) return [];
  let sum = 0;
  for await (const chunk of readRange(sectors, 0, sectors.size)) {
    for (let at = 0; at < chunk.length; at += 2) {
      sum += u16be(chunk, at);
      sum = (sum >>> 1) | (sum << 31);
    }
  }
  if (sum >>> 0 === u32be(head, FIELD.checksum)) return [];
  const message = "its Disk Copy checksum is wrong: the image was changed or damaged after it was made";
  return [diagnose("note", null, { code: "disk.checksum", message })];
}
