// The Hierarchical File System (Inside Macintosh: Files, 2-57 to 2-76).
import { concat, u8, u16be, u32be } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { checkLimit } from "../../base/limits.js";
import { type Source, sliceSource } from "../../base/source.js";
import { fromMacTime } from "../../base/time.js";
import { type Dates, NO_DATES } from "../../formats/apple/dates.js";
import { type LeafRecord, readLeaves, type TreeLayout } from "./b-tree.js";
import { type CatalogEntry, checkCatalog, FORK_TYPE, Overflow, placeInFolders, RECORD } from "./catalog.js";
import type { VolumeFiles } from "./disk.js";
import { classicLayout, classicVolume, type Extent, readVolume, type StatedFork, type Volume } from "./volume.js";

const HEADER = {
  embeddedExtent: 126,
  overflowSize: 130,
  overflowExtents: 134,
  catalogSize: 146,
  catalogExtents: 150,
} as const;
const FILE_ID = { overflow: 3, catalog: 4 } as const;
/** Three extents, each a first block and a count. */
const EXTENT_RECORD = 12;

const OVERFLOW_KEY = { fork: 0, id: 1, firstBlock: 5, size: 7 } as const;
const CATALOG_KEY = { parent: 1, name: 5 } as const;
const FOLDER = { id: 6, dates: 10, finderInfo: 22, size: 54 } as const;
const FILE = {
  flags: 2,
  finderInfo: 4,
  id: 20,
  dataSize: 26,
  resourceSize: 36,
  dates: 44,
  moreFinderInfo: 56,
  dataExtents: 74,
  resourceExtents: 86,
  size: 98,
} as const;
const HALF_FINDER_INFO = 16;

const TREES: TreeLayout = { keyLengthSize: 1, nodeSize: 512 };

/** The HFS Plus volume in a wrapper. */
export function wrappedVolume(wrapper: Source, header: Uint8Array): Source {
  const { firstBlockAt, blockSize } = classicLayout(header);
  const start = firstBlockAt + u16be(header, HEADER.embeddedExtent) * blockSize;
  const size = u16be(header, HEADER.embeddedExtent + 2) * blockSize;
  return sliceSource(wrapper, start, Math.max(0, Math.min(size, wrapper.size - start)));
}

function extentsIn(record: Uint8Array): Extent[] {
  return [0, 4, 8].map((at) => ({ start: u16be(record, at), count: u16be(record, at + 2) }));
}

function addExtents(overflow: Overflow, { key, data }: LeafRecord): boolean {
  if (key.length < OVERFLOW_KEY.size || data.length < EXTENT_RECORD) return false;
  const fork = `${u32be(key, OVERFLOW_KEY.id)} ${u8(key, OVERFLOW_KEY.fork)}`;
  overflow.add(fork, u16be(key, OVERFLOW_KEY.firstBlock), extentsIn(data));
  return true;
}

/** The fork whose size and first extents are at these offsets of `record`. */
function forkAt(overflow: Overflow, fork: string, record: Uint8Array, sizeAt: number, extentsAt: number): StatedFork {
  return overflow.fork(fork, u32be(record, sizeAt), extentsIn(record.subarray(extentsAt)));
}

function datesAt(record: Uint8Array, at: number): Dates {
  const date = (index: number): number | null => fromMacTime(u32be(record, at + 4 * index));
  return { ...NO_DATES, created: date(0), modified: date(1), backedUp: date(2) };
}

/** Null for a record that is neither a file nor a folder. */
function parseEntry({ key, data }: LeafRecord, volume: Volume, overflow: Overflow): CatalogEntry | null {
  if (key.length <= CATALOG_KEY.name + u8(key, CATALOG_KEY.name)) return null;
  const place = { parent: u32be(key, CATALOG_KEY.parent), name: volume.nameAt(key, CATALOG_KEY.name) };
  const half = (at: number): Uint8Array => data.subarray(at, at + HALF_FINDER_INFO);
  if (data[0] === RECORD.folder && data.length >= FOLDER.size) {
    const [id, finderInfo] = [u32be(data, FOLDER.id), data.subarray(FOLDER.finderInfo, FOLDER.size)];
    return { ...place, id, finderInfo, dates: datesAt(data, FOLDER.dates), isLocked: false, forks: null };
  }
  if (data[0] !== RECORD.file || data.length < FILE.size) return null;
  const id = u32be(data, FILE.id);
  return {
    ...place,
    id,
    finderInfo: concat([half(FILE.finderInfo), half(FILE.moreFinderInfo)]),
    dates: datesAt(data, FILE.dates),
    isLocked: (u8(data, FILE.flags) & 1) !== 0,
    forks: {
      data: forkAt(overflow, `${id} ${FORK_TYPE.data}`, data, FILE.dataSize, FILE.dataExtents),
      resource: forkAt(overflow, `${id} ${FORK_TYPE.resource}`, data, FILE.resourceSize, FILE.resourceExtents),
    },
  };
}

async function readCatalog(volume: Volume): Promise<void> {
  const { header, context } = volume;
  const overflow = new Overflow();
  // Damage to the overflow tree is reported later, for each fork whose extents are missing.
  const overflowFile = forkAt(
    overflow,
    `${FILE_ID.overflow} ${FORK_TYPE.data}`,
    header,
    HEADER.overflowSize,
    HEADER.overflowExtents,
  );
  await readLeaves(volume.soundPart(overflowFile).part, TREES, context, (record) => addExtents(overflow, record));

  const entries: CatalogEntry[] = [];
  const catalog = forkAt(
    overflow,
    `${FILE_ID.catalog} ${FORK_TYPE.data}`,
    header,
    HEADER.catalogSize,
    HEADER.catalogExtents,
  );
  const lost = await readLeaves(volume.soundPart(catalog).part, TREES, context, (record) => {
    const entry = parseEntry(record, volume, overflow);
    if (entry) checkLimit(context.limits, "entries", entries.push(entry) - 1);
    // Thread records only map an id to a name and parent, so they are sound but not needed.
    return !!entry || record.data[0] === RECORD.folderThread || record.data[0] === RECORD.fileThread;
  });
  checkCatalog(volume, lost);
  await placeInFolders(entries, volume);
}

export async function readHfs(source: Source, context: Context): Promise<VolumeFiles> {
  const keptIn = { id: "hfs", label: "HFS", hasLocalDates: true };
  return { ...(await readVolume(await classicVolume(source, context), readCatalog)), format: "hfs", keptIn };
}
