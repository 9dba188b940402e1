import type { LoadedItem } from "../../archive/item.js";
import type { PathIndex } from "../../archive/path-index.js";
import type { Context } from "../../base/context.js";
import { attempt, ZipforkError } from "../../base/errors.js";
import { folderOf, toNfc } from "../../base/paths.js";
import { isBinaryPlist, parseBinaryPlist } from "../../formats/attributes/plist.js";
import { type DsStoreRecord, parseDsStore } from "../../formats/finder/ds-store.js";
import { isJunkItem, junkKindOf } from "../junk.js";
import type { Note } from "./finding.js";
import { noteLink } from "./fork-findings.js";

/** The alias or bookmark of a window's background picture, if the record has one. */
function linkIn({ property, value }: DsStoreRecord, context: Context): Uint8Array | null {
  if (!(value instanceof Uint8Array)) return null;
  if (property === "pBBk" || property === "pict") return value;
  const settings =
    property === "icvp" && isBinaryPlist(value) ? attempt(() => parseBinaryPlist(value, context.limits)) : null;
  const alias = settings instanceof Map ? settings.get("backgroundImageAlias") : null;
  return alias instanceof Uint8Array ? alias : null;
}

const NOT_DECODED = "Is named as Finder's settings for its folder, but could not be decoded";

/** For an item whose data is no `.DS_Store` that can be read. `strip` still removes what is left of one. */
export function noteUnknownDsStore(item: LoadedItem, note: Note): void {
  const { path, size, entry } = item;
  if (size === null || junkKindOf(path, () => false) !== "ds-store" || !isJunkItem(item)) return;
  note("ds-store", [], { message: size === 0 ? "Is empty" : NOT_DECODED, removable: entry >= 0 });
}

export async function noteDsStore(
  bytes: Uint8Array,
  item: LoadedItem,
  paths: PathIndex,
  context: Context,
  note: Note,
): Promise<void> {
  const { path } = item;
  // This file was known by its content, but `strip` needs the name too, and leaves what is inside a wrapper.
  const removable = item.entry >= 0 && isJunkItem(item);
  const store = attempt(() => parseDsStore(bytes));
  if (store instanceof ZipforkError || !store.complete) {
    const cause = store instanceof ZipforkError ? store : undefined;
    const message = "Could not be decoded in full, so not all of it was audited";
    note("damaged-header", cause?.message ?? "some of its records are damaged", { message, cause, removable });
  }
  if (store instanceof ZipforkError) {
    note("ds-store", [], { message: NOT_DECODED, removable });
    return;
  }

  const names = [...new Set(store.records.map(({ name }) => toNfc(name)))].filter((name) => name !== ".");
  if (names.length > 0) await paths.prepareAll();
  const absent = names.filter((name) => !paths.has(folderOf(path) + name.replaceAll("/", ":")));
  if (absent.length > 0) note("ds-store-names", absent, { removable });
  else note("ds-store", names, { removable });
  const putBackNames = new Map(
    store.records.filter(({ property }) => property === "ptbN").map(({ name, value }) => [name, value]),
  );
  for (const record of store.records) {
    const { name, property, value } = record;
    const link = linkIn(record, context);
    if (link) noteLink(link, context, note, { removable });
    if (typeof value !== "string" || value === "") continue;
    if (property === "cmmt") note("ds-store-comment", { name, comment: value }, { removable });
    if (property !== "ptbL") continue;
    const formerName = putBackNames.get(name);
    note(
      "ds-store-put-back",
      { name, path: value.replace(/\/?$/, "/") + (typeof formerName === "string" ? formerName : name) },
      { removable },
    );
  }
}
