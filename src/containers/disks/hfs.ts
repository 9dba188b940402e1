// The Hierarchical File System (Inside Macintosh: Files, 2-57 to 2-76).
import { concat, hasSignature, u8, u16be, u32be } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { warning } from "../../base/diagnostics.js";
import { checkLimit } from "../../base/limits.js";
import type { Source } from "../../base/source.js";
import { fromMacTime } from "../../base/time.js";
import { plural } from "../../base/words.js";
import { type Dates, NO_DATES } from "../../formats/apple/dates.js";
import { type LeafRecord, readLeaves } from "./b-tree.js";
import { damagedDisk, segmentFor, type VolumeFiles } from "./disk.js";
import { type Extent, isVolumeHeader, readVolume, type StatedFile, type StatedFork, type Volume } from "./volume.js";

const HEADER = {
  embedded: 124,
  overflowSize: 130,
  overflowExtents: 134,
  catalogSize: 146,
  catalogExtents: 150,
} as const;
const FILE_ID = { overflow: 3, catalog: 4 } as const;
const FORK = { data: 0, resource: 0xff } as const;
/** Three extents, each a first block and a count. */
const EXTENT_RECORD = 12;

const OVERFLOW_KEY = { fork: 0, id: 1, firstBlock: 5, size: 7 } as const;
const CATALOG_KEY = { parent: 1, name: 5 } as const;
const RECORD = { folder: 1, file: 2, folderThread: 3, fileThread: 4 } as const;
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

const ROOT_ID = 2;
const LOST_AND_FOUND = "lost+found";
/** Far more than a Mac could use. It keeps the paths of a chain of folders from taking quadratic space. */
const LONGEST_FOLDER = 2048;

interface CatalogEntry extends StatedFile {
  readonly id: number;
  readonly parent: number;
}

/** Mac OS 8.1 and later put an HFS Plus volume inside an HFS one, which holds only a note for older Macs. */
export function wrapsHfsPlus(header: Uint8Array): boolean {
  return isVolumeHeader(header, "BD") && hasSignature(header, "H+", HEADER.embedded);
}

export function isHfs(header: Uint8Array): boolean {
  return isVolumeHeader(header, "BD") && !wrapsHfsPlus(header);
}

/** The extents after a fork's first three. */
class Overflow {
  private readonly records = new Map<string, Uint8Array>();

  add({ key, data }: LeafRecord): boolean {
    if (key.length < OVERFLOW_KEY.size || data.length < EXTENT_RECORD) return false;
    const [fork, id] = [u8(key, OVERFLOW_KEY.fork), u32be(key, OVERFLOW_KEY.id)];
    this.records.set(`${id} ${fork} ${u16be(key, OVERFLOW_KEY.firstBlock)}`, data);
    return true;
  }

  /** The fork whose size and first extents are at these offsets of `record`. */
  fork(id: number, fork: number, record: Uint8Array, sizeAt: number, extentsAt: number): StatedFork {
    return { size: u32be(record, sizeAt), extents: this.extents(id, fork, record.subarray(extentsAt)) };
  }

  private *extents(id: number, fork: number, first: Uint8Array): Generator<Extent> {
    let blocks = 0;
    for (let record: Uint8Array | undefined = first; record; record = this.records.get(`${id} ${fork} ${blocks}`)) {
      const before = blocks;
      for (let at = 0; at < EXTENT_RECORD && u16be(record, at + 2) > 0; at += 4) {
        yield { start: u16be(record, at), count: u16be(record, at + 2) };
        blocks += u16be(record, at + 2);
      }
      if (blocks === before) return;
    }
  }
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
      data: overflow.fork(id, FORK.data, data, FILE.dataSize, FILE.dataExtents),
      resource: overflow.fork(id, FORK.resource, data, FILE.resourceSize, FILE.resourceExtents),
    },
  };
}

/** Gives each entry its path. An entry names only its parent, and damage can make that anything. */
function placeInFolders(entries: readonly CatalogEntry[], volume: Volume): void {
  const unplaced = new Map<number, CatalogEntry[]>();
  for (const entry of entries) {
    const siblings = unplaced.get(entry.parent);
    // The top folder is the volume itself.
    if (!entry.forks && entry.id === ROOT_ID) continue;
    if (siblings) siblings.push(entry);
    else unplaced.set(entry.parent, [entry]);
  }
  const placeContents = (id: number, folder: string): void => {
    const contents = unplaced.get(id) ?? [];
    unplaced.delete(id);
    for (const entry of contents) {
      const path = folder + segmentFor(entry.name);
      volume.add(path, entry);
      if (!entry.forks && path.length < LONGEST_FOLDER) placeContents(entry.id, `${path}/`);
    }
  };
  placeContents(ROOT_ID, "");

  // A folder is older than those made in it, so going by id mostly finds the top of a lost branch first.
  for (const id of [...unplaced.keys()].sort((a, b) => a - b)) {
    if (!unplaced.has(id)) continue;
    const folder = `${LOST_AND_FOUND}/${id}`;
    const message = "these files are in a folder that cannot be reached from the top of the disk";
    volume.diagnostics.push(warning("disk.lost-folder", folder, message));
    placeContents(id, `${folder}/`);
  }
}

async function readCatalog(volume: Volume): Promise<void> {
  const { header, context } = volume;
  const overflow = new Overflow();
  // Damage to the overflow tree is reported later, for each fork whose extents are missing.
  const overflowFile = overflow.fork(FILE_ID.overflow, FORK.data, header, HEADER.overflowSize, HEADER.overflowExtents);
  await readLeaves(volume.soundPart(overflowFile).part, context, (record) => overflow.add(record));

  const entries: CatalogEntry[] = [];
  const catalog = overflow.fork(FILE_ID.catalog, FORK.data, header, HEADER.catalogSize, HEADER.catalogExtents);
  const lost = await readLeaves(volume.soundPart(catalog).part, context, (record) => {
    const entry = parseEntry(record, volume, overflow);
    if (entry) checkLimit(context.limits, "entries", entries.push(entry) - 1);
    // Thread records only map an id to a name and parent, so they are sound but not needed.
    return !!entry || record.data[0] === RECORD.folderThread || record.data[0] === RECORD.fileThread;
  });
  if (lost === null) throw damagedDisk("its HFS catalog, which lists the files, is damaged or missing");
  if (lost > 0) volume.lose(null, `its catalog has lost ${plural(lost, "record")}, so files may be missing`);
  placeInFolders(entries, volume);
}

export async function readHfs(source: Source, context: Context): Promise<VolumeFiles> {
  const keptIn = { id: "hfs", label: "HFS", hasLocalDates: true };
  return { ...(await readVolume(source, context, readCatalog)), format: "hfs", keptIn };
}
