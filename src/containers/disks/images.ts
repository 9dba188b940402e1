// The ways of keeping a disk in a file.
import { hasSignature, isZero, u8, u16be, u32be } from "../../base/bytes.js";
import { type Diagnostic, diagnose } from "../../base/diagnostics.js";
import { readRange, type Source, sliceSource } from "../../base/source.js";
import { ENCRYPTED_DMG } from "../../formats/file-kinds.js";
import { type FileStart, type InputFormat, isSearchable } from "../container.js";
import { type DiskImage, SECTOR, showsAny } from "./disk.js";
import { FILE_SYSTEMS, PARTITION_MAPS } from "./file-systems.js";
import { endsLikeUdif, TRAILER_SIZE } from "./marks.js";

/** An encrypted image of the first version has its header at its end. */
const OLD_ENCRYPTED = "cdsaencr";

function endsEncrypted(bytes: Uint8Array): boolean {
  return hasSignature(bytes, OLD_ENCRYPTED, bytes.length - OLD_ENCRYPTED.length);
}

const DMG: DiskImage = {
  isKnownByEnd: true,
  hasDesign: true,
  sniff: (start) => (start.size >= TRAILER_SIZE && isSearchable(start) ? "maybe" : "no"),
  hasClue: (stretch) => endsLikeUdif(stretch) || endsEncrypted(stretch),
  async open({ source, size }, context) {
    const isEncrypted = endsEncrypted(await source.read(size - OLD_ENCRYPTED.length, OLD_ENCRYPTED.length));
    return isEncrypted ? { unopened: ENCRYPTED_DMG } : (await import("./udif.js")).openUdif(source, context);
  },
};

/** Disk Copy 4.2 (Apple II File Type Note $E0/0005): an 84-byte header, the sectors, and then their tags. */
const FIELD = { nameLength: 0, dataSize: 64, tagSize: 68, checksum: 72, magic: 82, data: 84 } as const;
const LONGEST_NAME = 63;
const TAG = 12;
/** Checking a larger image would mean reading all of it, and Disk Copy itself made none. */
const LARGEST_FLOPPY = 2880 * 1024;

function isDiskCopy(head: Uint8Array): boolean {
  if (!hasSignature(head, "\x01\0", FIELD.magic) || u8(head, FIELD.nameLength) > LONGEST_NAME) return false;
  const [sectors, tagSize] = [u32be(head, FIELD.dataSize) / SECTOR, u32be(head, FIELD.tagSize)];
  return Number.isInteger(sectors) && sectors > 2 && (tagSize === 0 || tagSize === sectors * TAG);
}

/** Emulators write to an image and leave its checksum, so a wrong one is only a note. */
async function checkSectors(sectors: Source, head: Uint8Array): Promise<Diagnostic[]> {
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

const DISK_COPY: DiskImage = {
  isFloppy: true,
  sniff: ({ head }) => (isDiskCopy(head) ? "yes" : "no"),
  async open({ source, head }) {
    const sectors = sliceSource(source, FIELD.data, Math.min(u32be(head, FIELD.dataSize), source.size - FIELD.data));
    const unopened = { id: "disk-copy", title: "a Disk Copy image of a disk that is neither HFS nor MFS" };
    return { sectors, unopened, check: () => checkSectors(sectors, head) };
  },
};

const BOOT_BLOCKS = 2 * SECTOR;

/** A disk is whole sectors long. One that was cut short still starts with boot blocks, or with zeros in their place. */
function mayBeDisk(start: FileStart): boolean {
  const { head, size, wasNamed } = start;
  if (size <= BOOT_BLOCKS) return false;
  return (wasNamed || size % SECTOR === 0 || hasSignature(head, "LK") || isZero(head, 0, 16)) && isSearchable(start);
}

const RAW: DiskImage = {
  sniff: (start) => (mayBeDisk(start) || showsAny(PARTITION_MAPS, start.head, 0) ? "maybe" : "no"),
  hasClue: (stretch, offset) => showsAny(PARTITION_MAPS, stretch, offset) || showsAny(FILE_SYSTEMS, stretch, offset),
  open: async ({ source }) => ({ sectors: source }),
};

/** The first row that opens a file wins. */
const DISK_IMAGES: readonly DiskImage[] = [DMG, DISK_COPY, RAW];

function asInputFormat(image: DiskImage): InputFormat {
  return {
    sniff: image.sniff,
    hasClue: image.hasClue,
    async open(file, context) {
      const opened = await image.open(file, context);
      return opened && (await import("./container.js")).openDisk(image, opened, file.name, context);
    },
  };
}

/** The registry's rows for disk images. */
export const DISKS_BY_END: readonly InputFormat[] = DISK_IMAGES.filter((row) => row.isKnownByEnd).map(asInputFormat);
export const DISKS_BY_START: readonly InputFormat[] = DISK_IMAGES.filter((row) => !row.isKnownByEnd).map(asInputFormat);
