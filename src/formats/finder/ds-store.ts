import { findSignature, hasSignature, isZero, u32be } from "../../base/bytes.js";
import { attempt, FormatError, UnsupportedError, ZipforkError } from "../../base/errors.js";
import { ByteReader } from "../../base/reader.js";
import { decodeBinary, decodeMacRoman, decodeUtf16be } from "../../base/text.js";

/** One thing that Finder remembers about one item of a folder. */
export interface DsStoreRecord {
  /** The item's name, or `.` for the folder itself. */
  name: string;
  /** A four-character code, such as `Iloc` for the position of the icon. */
  property: string;
  /** The 64-bit types are rounded to the nearest number. A `dutc` date counts 1/65,536 s from 1904. */
  value: boolean | number | string | Uint8Array;
}

/** Every stored offset leaves out the file's first four bytes. */
const ORIGIN = 4;
const ALLOCATOR_OFFSET_AT = 8;
const ADDRESSES_PER_PAGE = 256;
/** An address is a multiple of 32, and its spare bits hold the logarithm of the block's size. */
const BLOCK_ALIGNMENT = 32;
const TREE_NAME = "DSDB";
const SIGNATURE = "\0\0\0\x01Bud1";
const SIZE = { step: 1024, least: 4100 } as const;

export function isDsStore(head: Uint8Array): boolean {
  return hasSignature(head, SIGNATURE);
}

/**
 * Whether a file with that name is Finder's, or what is left of it: empty, cut short, zeroed by a crash, or with its
 * NULs changed by a transfer as text. With no `head`, its size decides: Finder writes whole blocks after four bytes.
 */
export function passesForDsStore(head: Uint8Array | null, size: number): boolean {
  const hasFindersSize = size >= SIZE.least && size % SIZE.step === ORIGIN;
  if (size === 0 || !head) return size === 0 || hasFindersSize;
  if (size < SIGNATURE.length && hasSignature(head, SIGNATURE.slice(0, size))) return true;
  return findSignature(head.subarray(0, SIGNATURE.length), "Bud1") >= 0 || (hasFindersSize && isZero(head));
}

/**
 * Reads the records of a `.DS_Store`, in Finder's order. `complete` is false where a node could not be read to its
 * end. Throws where nothing is readable.
 */
export function parseDsStore(bytes: Uint8Array): { records: DsStoreRecord[]; complete: boolean } {
  if (!isDsStore(bytes)) throw new FormatError("ds-store.no-header", "it does not start with a .DS_Store header");
  const { addresses, treeBlock } = readAllocator(bytes);
  const openBlock = (block: number): ByteReader => {
    // A block that the allocator lacks gets address zero, and so a single byte, which is too short for any node.
    const address = u32be(addresses, block * 4);
    const start = ORIGIN + address - (address % BLOCK_ALIGNMENT);
    // Finder does not write out the unused end of the last block.
    return new ByteReader(bytes.subarray(start, start + 2 ** (address % BLOCK_ALIGNMENT)), ".DS_Store block");
  };

  const records: DsStoreRecord[] = [];
  const visited = new Set<number>();
  let failure: ZipforkError | null = null;
  let bytesRead = 0;
  // A stack of our own, since a file can describe a tree deeper than the call stack.
  const pending: (number | DsStoreRecord)[] = [openBlock(treeBlock).u32()];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next !== "number") {
      records.push(next);
      continue;
    }
    // Sound blocks never overlap, so reading more than the file holds means going round in circles.
    if (visited.has(next) || bytesRead > bytes.length) {
      failure ??= new FormatError("ds-store.loop", "the blocks of the .DS_Store overlap or form a loop");
      continue;
    }
    visited.add(next);
    const node = openBlock(next);
    const contents: (number | DsStoreRecord)[] = [];
    const result = attempt(() => readNode(node, contents));
    if (result instanceof ZipforkError) failure ??= result;
    bytesRead += Math.max(node.position, BLOCK_ALIGNMENT);
    for (const content of contents.reverse()) pending.push(content);
  }
  if (failure && records.length === 0) throw failure;
  return { records, complete: failure === null };
}

function readAllocator(bytes: Uint8Array): { addresses: Uint8Array; treeBlock: number } {
  const reader = new ByteReader(bytes, ".DS_Store");
  reader.seek(ORIGIN + reader.seek(ALLOCATOR_OFFSET_AT).u32());
  const blockCount = reader.u32();
  const slots = Math.ceil(blockCount / ADDRESSES_PER_PAGE) * ADDRESSES_PER_PAGE;
  const addresses = reader
    .skip(4)
    .bytes(slots * 4)
    .subarray(0, blockCount * 4); // after a field of unknown use
  for (let names = reader.u32(); names > 0; names--) {
    const name = decodeBinary(reader.pascal());
    const block = reader.u32();
    if (name === TREE_NAME) return { addresses, treeBlock: block };
  }
  throw new FormatError("ds-store.no-tree", "the .DS_Store has no tree of records");
}

/** Adds child block numbers and records to `contents` as it goes, so that damage loses only what follows it. */
function readNode(node: ByteReader, contents: (number | DsStoreRecord)[]): void {
  const lastChild = node.u32();
  try {
    for (let count = node.u32(); count > 0; count--) {
      if (lastChild !== 0) contents.push(node.u32());
      const name = readUtf16(node);
      contents.push({ name, property: decodeMacRoman(node.bytes(4)), value: readValue(node) });
    }
  } finally {
    if (lastChild !== 0) contents.push(lastChild);
  }
}

function readValue(node: ByteReader): DsStoreRecord["value"] {
  const type = decodeMacRoman(node.bytes(4));
  switch (type) {
    case "bool":
      return node.u8() !== 0;
    case "long":
    case "shor": // Padded to four bytes.
      return node.u32();
    case "comp":
    case "dutc":
      return node.u32() * 2 ** 32 + node.u32();
    case "type":
      return decodeMacRoman(node.bytes(4));
    case "blob":
      return node.bytes(node.u32());
    case "ustr":
      return readUtf16(node);
    default:
      // Records carry no length, so there is no finding the next one.
      throw new UnsupportedError("ds-store.value-type", "the .DS_Store has a value of an unknown type", { type });
  }
}

function readUtf16(node: ByteReader): string {
  return decodeUtf16be(node.bytes(node.u32() * 2));
}
