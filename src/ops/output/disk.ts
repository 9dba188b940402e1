// Puts an input's items on a new HFS disk. The catalog comes before the forks there, so the input is read twice.
import type { Archive } from "../../archive/archive.js";
import { type LoadedItem, loadedData } from "../../archive/item.js";
import { itemBatches } from "../../archive/item-stream.js";
import { nameFromRealName } from "../../archive/wrappers.js";
import { NO_BYTES, u8, u32be } from "../../base/bytes.js";
import { warning } from "../../base/diagnostics.js";
import { IoError, ZipforkError } from "../../base/errors.js";
import { baseName, folderOf, ROOT, splitArchiveName, tidyPath, toNfc } from "../../base/paths.js";
import { pull, type Sink } from "../../base/sink.js";
import { type Chunks, collect, inBlocks } from "../../base/source.js";
import { decodeMacRoman } from "../../base/text.js";
import { fromMacTime, toMacTime } from "../../base/time.js";
import { type HfsFile, type HfsFolder, hfsSortKey, LONGEST_HFS_NAME, NewHfsVolume } from "../../containers/new-disk.js";
import { type Dates, mapDates, NO_DATES } from "../../formats/apple/dates.js";
import { ENTRY } from "../../formats/apple/file.js";
import { homeName } from "../../formats/apple/foreign-names.js";
import { ALL_FINDER_INFO, unheldName, unheldParts } from "../../formats/capacity.js";
import { withCodes } from "../../formats/finder/finder-info.js";
import { findEntry, finderInfoForMac, NO_METADATA } from "../../formats/metadata.js";
import { classicName } from "../../formats/wrappers/wrapper.js";
import { datesOf } from "../item-facts.js";
import type { ReportOptions } from "../options.js";
import { metadataBeside } from "./build-header.js";
import { type Destination, NAMES_IN_ZIP, spoiledOutput, type Target } from "./destination.js";
import { hasReadableMetadata, type ItemWriter, type WriteSummary, writeItems } from "./item-writer.js";
import { fitName, NAMES_AS_THEY_ARE, type NameStyle } from "./namer.js";

export interface DiskSettings extends ReportOptions {
  /** Gives each item as it is to be written. */
  change(item: LoadedItem): LoadedItem;
}

const macName = (name: string, longest: number = LONGEST_HFS_NAME.file): Uint8Array => classicName(name, longest).bytes;

/** In a path, a colon stands for the slash that a Mac's name may have. */
const HFS_NAMES: NameStyle = {
  convert: (name) => toNfc(homeName(name)).replaceAll("/", ":"),
  vary: NAMES_AS_THEY_ARE.vary,
  fit: (name, reserve) => decodeMacRoman(macName(name, LONGEST_HFS_NAME.file - reserve)).replaceAll("/", ":"),
  fold: (name) => hfsSortKey(macName(name)),
};

const NO_FINDER_INFO = /* @__PURE__ */ new Uint8Array(32);
/** As Mac OS X marks a symbolic link on such a disk. */
const LINK_CODES = { type: "slnk", creator: "rhap" } as const;
const LINK_AS_FILE = "a classic Mac has no symbolic links, so it is written as a file that holds the target's path";

/** What will be on the disk. It holds no fork of an item. */
class Contents {
  readonly folders: HfsFolder[];
  readonly files: HfsFile[] = [];
  /** The input's path for each of `files`. */
  readonly sources: string[] = [];
  /** The files that are no items, which are damaged headers. Their forks come last. */
  readonly extras: { readonly file: HfsFile; readonly bytes: Uint8Array }[] = [];
  private readonly subfolders = new Map<HfsFolder, Map<string, HfsFolder>>();
  private readonly now = Date.now();

  constructor(name: string) {
    this.folders = [this.entry(macName(name, LONGEST_HFS_NAME.volume), null)];
  }

  /** A Mac shows a missing date as 1904, so the nearest known one stands in. */
  private filled(dates: Dates): Dates {
    const modified = dates.modified ?? dates.created ?? this.now;
    return { ...dates, modified, created: dates.created ?? modified };
  }

  private entry<Parent>(name: Uint8Array, parent: Parent): Omit<HfsFolder, "parent"> & { parent: Parent } {
    return { name, parent, finderInfo: NO_FINDER_INFO, dates: this.filled(NO_DATES) };
  }

  private folderAt(path: string): HfsFolder {
    let folder = this.folders[0] as HfsFolder;
    for (const name of path === ROOT ? [] : path.split("/").filter(Boolean)) {
      const inside = this.subfolders.get(folder) ?? new Map<string, HfsFolder>();
      this.subfolders.set(folder, inside);
      if (!inside.has(name)) {
        const added = this.entry(macName(name), folder);
        inside.set(name, added);
        this.folders.push(added);
      }
      folder = inside.get(name) as HfsFolder;
    }
    return folder;
  }

  private fileAt(path: string, dataSize: number, resourceSize: number): HfsFile {
    const entry = this.entry(macName(baseName(path)), this.folderAt(folderOf(path)));
    return { ...entry, isLocked: false, dataSize, resourceSize };
  }

  readonly destination: Destination = {
    rules: NAMES_IN_ZIP,
    add: async ({ path, size, chunks }) =>
      void this.extras.push({ file: this.fileAt(path, size, 0), bytes: await collect(chunks) }),
  };

  async add(item: LoadedItem, writer: ItemWriter): Promise<void> {
    if (item.start instanceof ZipforkError) throw item.start;
    const isFolder = item.kind === "directory";
    const metadata = item.metadata ?? NO_METADATA;
    const realName = isFolder ? null : nameFromRealName(metadata.realName);
    const storedPath = realName ? folderOf(item.storedPath) + realName : item.storedPath;
    const [path = ""] = writer.place({ ...item, storedPath }, () => []).paths;
    const dates = mapDates(datesOf(item), (time) => fromMacTime(toMacTime(time)));
    const finderInfo = withCodes(finderInfoForMac(metadata), item.kind === "symlink" ? LINK_CODES : {});
    const described = { finderInfo, dates: this.filled(dates) };
    if (isFolder) Object.assign(this.folderAt(path), described);
    else {
      const isLocked = (u8(findEntry(metadata, ENTRY.macintoshInfo) ?? NO_BYTES, 3) & 1) !== 0;
      this.files.push({ ...this.fileAt(path, item.size ?? 0, metadata.resourceFork.length), ...described, isLocked });
      this.sources.push(item.path);
      writer.summary.files++;
    }
    if (item.kind === "symlink") writer.report(warning("link.as-file", item.path, LINK_AS_FILE));

    const otherEntries = metadata.otherEntries.filter(
      ({ id, bytes }) => isFolder || id !== ENTRY.macintoshInfo || u32be(bytes, 0) !== 1,
    );
    const capacity = { fork: !isFolder, finderInfo: ALL_FINDER_INFO, dates };
    writer.dropped(item, isFolder ? "an HFS folder" : "HFS", [
      ...unheldParts({ ...metadata, otherEntries, dates: datesOf(item) }, capacity),
      ...(isFolder && path !== ROOT ? unheldName(metadataBeside(item, baseName(item.storedPath))) : []),
    ]);
    await writer.keepDamagedHeaders(item);
    if (item.origins.length === 0 ? !item.metadata : !hasReadableMetadata(item)) return;
    writer.summary.withMetadata++;
    await writer.droppedContent(item, isFolder ? "nothing" : "fork", "the output does not hold that");
  }
}

function changedInput(path: string): IoError {
  return new IoError("input.changed", `${path} changed while it was being read`);
}

/** Every later fork would be out of place after one that is not as long as the catalog says. */
async function* dataFork(
  item: LoadedItem,
  { context }: Archive,
  onRead: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  if (!item.size) return;
  let size = 0;
  try {
    const whole = loadedData(item);
    const chunks = whole ? [whole] : item.data();
    context.checkHoles(chunks);
    for await (const chunk of chunks) {
      size += chunk.length;
      onRead(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw spoiledOutput(item.path, error);
  }
  if (size !== item.size) throw changedInput(item.path);
}

async function* forksOf(archive: Archive, contents: Contents, settings: DiskSettings): AsyncGenerator<Chunks> {
  const { files, sources, extras } = contents;
  const total = files.reduce((sum, { dataSize }) => sum + dataSize, 0);
  let [next, done] = [0, 0];
  const onRead = (bytes: number): void => {
    done += bytes;
    archive.context.progress("writing", done, total);
  };
  // What is wrong with the input was reported when it was first read.
  const options = { data: "small", nested: settings.nested, unpacks: true, report: () => {} } as const;
  for await (const batch of itemBatches(archive, options)) {
    for (const item of batch.map(settings.change)) {
      if (item.kind === "directory" || item.path !== sources[next]) continue;
      if (item.start instanceof ZipforkError || item.diagnostics.some(({ code }) => code === "entry.special")) continue;
      const { dataSize, resourceSize } = files[next++] as HfsFile;
      const { resourceFork } = item.metadata ?? NO_METADATA;
      if ((item.size ?? 0) !== dataSize || resourceFork.length !== resourceSize) throw changedInput(item.path);
      yield dataFork(item, archive, onRead);
      yield inBlocks(resourceFork);
    }
  }
  if (next < sources.length) throw changedInput(sources[next] as string);
  for (const { bytes } of extras) yield [bytes];
}

/** The disk is called after the input. */
function diskName({ name, traits }: Archive): string {
  const own = baseName(tidyPath(name).replaceAll("\\", "/"));
  const stem = traits.isLoose && !traits.isOneFile ? own : splitArchiveName(own.replace(/\.gz$/i, ""))[0];
  return /^[.-]*$/.test(stem) ? "Untitled" : homeName(stem);
}

/** A `Sink` receives the image itself, and a `Destination` receives it as `NAME.dsk`. */
export async function writeDisk(archive: Archive, target: Target, settings: DiskSettings): Promise<WriteSummary> {
  const name = diskName(archive);
  const contents = new Contents(name);
  const summary = await writeItems(archive, contents.destination, { ...settings, style: HFS_NAMES }, (item, writer) =>
    contents.add(settings.change(item), writer),
  );
  const volume = new NewHfsVolume(contents.folders, [...contents.files, ...contents.extras.map(({ file }) => file)]);
  const write = (sink: Sink): Promise<void> => volume.write(sink, forksOf(archive, contents, settings));
  if (typeof target === "function") {
    target.checkRoom?.(volume.size);
    await write(target);
  } else {
    target.disk?.checkRoom(volume.size);
    const path = fitName(`${name.replaceAll("/", "_")}.dsk`, target.rules, 0);
    await target.add({ path, kind: "file", mode: null, modified: null, size: volume.size, chunks: pull(write) });
  }
  return summary;
}
