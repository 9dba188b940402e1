import type { Archive } from "../archive/archive.js";
import type { LoadedItem } from "../archive/item.js";
import { splitExtension } from "../base/paths.js";
import { ENTRY } from "../formats/apple/file.js";
import { HOMES, type Home } from "../formats/apple/file-info.js";
import { NAME_CONVENTIONS, type NameConvention } from "../formats/apple/foreign-names.js";
import { fileType } from "../formats/finder/finder-info.js";
import { findEntry, finderInfoForMac, NO_METADATA } from "../formats/metadata.js";
import { isEmptyFork } from "../formats/resource-map/resource-fork.js";
import { WRAPPERS } from "../formats/wrappers/kinds.js";
import { checkChoice, type ReportOptions } from "./options.js";
import { namedMetadata } from "./output/build-header.js";
import type { Target } from "./output/destination.js";
import { type WriteSummary, writeItems } from "./output/item-writer.js";
import { type Arrange, dataOnly, dotUnderscore, writeWith } from "./output/layouts.js";
import { styleFor } from "./output/namer.js";

/** The wrappers that `merge` writes. */
export const MERGE_FORMATS = ["applesingle", "applesingle-v1", "macbinary", "binhex"] as const;
export type MergeFormat = (typeof MERGE_FORMATS)[number];

/** For `merge`. */
export interface MergeOptions extends ReportOptions {
  /** `applesingle` by default. */
  readonly format?: MergeFormat;
  /** Wrap just the files that have resources or a type code. */
  readonly onlyForks?: boolean;
  /** For `applesingle-v1`. By default it is chosen from the metadata. */
  readonly home?: Home;
  /** Spell names by a convention of Apple's specification. */
  readonly names?: NameConvention;
}

function hasForkOrType({ metadata, kind }: LoadedItem): boolean {
  const type = kind === "file" ? fileType(finderInfoForMac(metadata ?? NO_METADATA)) : null;
  // Finder gives .DS_Store a type of four spaces.
  return !isEmptyFork((metadata ?? NO_METADATA).resourceFork) || (type !== null && type !== "    ");
}

/** Joins each file with its metadata in one file. Other files are written unchanged. */
export async function merge(archive: Archive, target: Target, options: MergeOptions = {}): Promise<WriteSummary> {
  const { format = "applesingle", names, home, onlyForks } = options;
  checkChoice("format", format, MERGE_FORMATS);
  checkChoice("name convention", names, NAME_CONVENTIONS);
  checkChoice("home", home, HOMES);
  const { title, extension, wrap, holdsAll } = WRAPPERS[format];
  const wrapperName = (name: string): string => {
    // Neither system has room for a second extension.
    if (names === "prodos") return name;
    return names === "msdos" ? splitExtension(name)[0] + extension.toUpperCase() : name + extension;
  };
  const asWrapper: Arrange = async (item, writer) => {
    const wrapped = wrap(namedMetadata(item), writer.dataOf(item), home);
    await writer.addWrapper(item, writer.place(item, () => [], wrapperName).paths[0] ?? "", wrapped);
    writer.dropped(item, title, wrapped.dropped);
    await writer.keepDamagedHeaders(item);
    if (!holdsAll) return "fork";
    return findEntry(item.metadata ?? NO_METADATA, ENTRY.dataFork) ? "fork-and-attributes" : "everything";
  };
  return writeItems(archive, target, { ...options, style: styleFor(names, false) }, (item, writer) => {
    // A folder or a link cannot become a file, so its metadata goes beside it.
    const arrange = onlyForks && !hasForkOrType(item) ? dataOnly : item.kind === "file" ? asWrapper : dotUnderscore;
    return writeWith(arrange, item, writer, {});
  });
}
