import type { LoadedItem } from "../../archive/item.js";
import { nameFromRealName } from "../../archive/wrappers.js";
import { baseName, toNfc } from "../../base/paths.js";
import { encodeUtf8 } from "../../base/text.js";
import { ByteWriter } from "../../base/writer.js";
import { hasDates, NO_DATES } from "../../formats/apple/dates.js";
import { ENTRY, writeAppleFile } from "../../formats/apple/file.js";
import { type BuildOptions, type BuiltFile, buildAppleFile, buildMacosHeader } from "../../formats/apple/write.js";
import { type MacMetadata, NO_METADATA } from "../../formats/metadata.js";
import { datesOf } from "../item-facts.js";

export interface Header {
  readonly bytes: Uint8Array;
  readonly dropped: readonly string[];
}

export type VersionOptions = Omit<BuildOptions, "kind">;

function written({ file, dropped }: BuiltFile): Header {
  return { bytes: writeAppleFile(file), dropped };
}

/** The item's metadata with its name and dates, for a format that stores those. */
export function namedMetadata(item: LoadedItem): MacMetadata {
  const metadata = item.metadata ?? NO_METADATA;
  return { ...metadata, realName: metadata.realName ?? baseName(item.storedPath), dates: datesOf(item) };
}

/** The item's metadata without what a data file called `name` says by itself: that name, and its modification date. */
export function metadataBeside(item: LoadedItem, name: string): MacMetadata {
  const { realName, dates, ...rest } = namedMetadata(item);
  const isImplied = toNfc(nameFromRealName(realName) ?? name) === toNfc(name);
  return {
    ...rest,
    realName: isImplied ? null : realName,
    dates: dates.created === null && dates.backedUp === null ? NO_DATES : dates,
  };
}

/** A header with every entry, for any system but macOS. */
export function fullHeader(item: LoadedItem, name: string, options: VersionOptions): Header {
  const metadata = namedMetadata(item);
  const otherEntries = metadata.otherEntries.filter(({ id }) => id !== ENTRY.dataPathname);
  const pathname = encodeUtf8(name);
  if (options.version === 1)
    otherEntries.push({
      id: ENTRY.dataPathname,
      bytes: new ByteWriter().u16(pathname.length).bytes(pathname).finish(),
    });
  return written(buildAppleFile({ ...metadata, otherEntries }, { ...options, kind: "double" }));
}

/** The bytes of the item's one header, where they can go out as they came. */
export function storedHeader({ origins: [origin, another] }: LoadedItem): Uint8Array | undefined {
  const isOrdinary = origin?.strippable && origin.format === "AppleDouble 2" && !origin.appleFile?.littleEndian;
  return isOrdinary && !another ? origin.bytes : undefined;
}

/** A `._` header: as macOS writes it, unless there is more to keep than its two entries hold. */
export function dotUnderscoreHeader(metadata: MacMetadata): Header {
  const { realName, comment, dates, otherEntries } = metadata;
  const needsMore = realName !== null || comment || hasDates(dates) || otherEntries.length > 0;
  return written(needsMore ? buildAppleFile(metadata, { kind: "double" }) : buildMacosHeader(metadata));
}

export function strictMacosHeader(metadata: MacMetadata): Header {
  return written(buildMacosHeader(metadata));
}
