import type { Archive } from "../../archive/archive.js";
import { type LoadedItem, loadedData } from "../../archive/item.js";
import { openNested } from "../../archive/open.js";
import { looksLikeArchive } from "../../archive/recognise.js";
import { entrySource } from "../../archive/wrappers.js";
import type { Context } from "../../base/context.js";
import { expected, LimitError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { bytesSource, collect, type Source } from "../../base/source.js";
import { unreadArchiveKind } from "../../formats/file-kinds.js";
import { looksLikeAliasRecord } from "../../formats/finder/alias.js";
import { isBookmark } from "../../formats/finder/bookmark.js";
import { isDsStore } from "../../formats/finder/ds-store.js";
import { checkChoice } from "../options.js";
import { volumeFolderOf } from "../volume-folders.js";
import { FINDING_CODES, type FindingCode } from "./codes.js";
import { noteContainer } from "./container-findings.js";
import { noteDsStore } from "./ds-store-findings.js";
import { type Finding, makeFinding, type Note } from "./finding.js";
import { noteFailure, noteItem, noteLink } from "./item-findings.js";

/** For `audit`. */
export interface AuditOptions {
  /** Leave out the findings with these codes. */
  readonly ignore?: readonly FindingCode[];
}

/** Where in the input the archive in hand is. */
interface Place {
  readonly input: string;
  /** The path of the nested archive, or null at the top. */
  readonly within: string | null;
  readonly depth: number;
}

type DataKind = "archive" | "ds-store" | "link";

function dataKind({ start, size, kind }: LoadedItem, context: Context): DataKind | null {
  if (kind !== "file" || !(start instanceof Uint8Array)) return null;
  if (looksLikeArchive(start, context)) return "archive";
  if (isDsStore(start)) return "ds-store";
  return isBookmark(start) || looksLikeAliasRecord(start, size ?? 0) ? "link" : null;
}

async function smallData(item: LoadedItem, context: Context): Promise<Uint8Array> {
  checkLimit(context.limits, "headerSize", item.size ?? 0, item.path);
  return loadedData(item) ?? collect(item.data());
}

async function dataSource(item: LoadedItem, { container, context }: Archive): Promise<Source> {
  const whole = loadedData(item);
  if (whole) return bytesSource(whole);
  return item.entry >= 0 ? entrySource(container, item.entry, context) : context.spool(item.data());
}

async function* auditArchive(archive: Archive, { input, within, depth }: Place): AsyncGenerator<Finding[]> {
  const { context } = archive;
  const { paths } = await archive.pairing();
  const fullPath = (path: string): string => (within === null ? path : `${within}!/${path}`);
  const volumeFolders = new Set<string>();
  let found: Finding[] = [];
  let path = within;
  const note: Note = (code, value, particulars) => found.push(makeFinding(input, path, code, value, particulars));
  const take = (): Finding[] => {
    const taken = found;
    found = [];
    return taken;
  };

  async function* lookInside(item: LoadedItem, kind: DataKind): AsyncGenerator<Finding[]> {
    if (kind === "link") return noteLink(await smallData(item, context), context, note);
    if (kind === "ds-store") return noteDsStore(await smallData(item, context), item.path, paths, context, note);
    const inner = await openNested(await dataSource(item, archive), item.path, depth + 1, context);
    try {
      yield take();
      if (inner) yield* auditArchive(inner, { input, within: path, depth: depth + 1 });
    } finally {
      inner?.close();
    }
  }

  /** Notes all that needs no more reading, and says what kind of data is left to look into. */
  const survey = (item: LoadedItem): DataKind | null => {
    const volumeFolder = volumeFolderOf(item.path);
    if (volumeFolder !== null && !volumeFolders.has(volumeFolder)) {
      volumeFolders.add(volumeFolder);
      path = fullPath(volumeFolder);
      note("volume-folder", null);
    }
    path = fullPath(item.path);
    noteItem(item, context, note);
    const unread = item.start instanceof Uint8Array ? unreadArchiveKind(item.start) : null;
    if (unread) note("unopened-archive", unread);
    return dataKind(item, context);
  };

  for await (const batch of archive.batches({ data: "heads", unwrap: true })) {
    for (const item of batch) {
      const kind = survey(item);
      try {
        if (kind) yield* lookInside(item, kind);
      } catch (error) {
        // The total is shared by the whole input, so nothing more can be read once it is spent.
        if (error instanceof LimitError && error.code === "limit.total-size") throw error;
        noteFailure(expected(error), note);
      }
    }
    yield take();
  }
  path = within;
  await noteContainer(archive.container, note);
  yield take();
}

/** What the input reveals or risks, nested archives and wrappers included. Nothing is ever contacted. */
export async function* audit(archive: Archive, { ignore = [] }: AuditOptions = {}): AsyncGenerator<Finding> {
  for (const code of ignore) checkChoice("finding code", code, Object.keys(FINDING_CODES));
  for await (const batch of auditArchive(archive, { input: archive.name, within: null, depth: 0 })) {
    for (const finding of batch) if (!ignore.includes(finding.code)) yield finding;
  }
}
