import type { LoadedItem } from "../../archive/item.js";
import type { Context } from "../../base/context.js";
import { attempt, ZipforkError } from "../../base/errors.js";
import { decodeUtf8 } from "../../base/text.js";
import { type LinkTarget, parseAliasRecord } from "../../formats/finder/alias.js";
import { isBookmark, parseBookmark } from "../../formats/finder/bookmark.js";
import type { ParsedFork } from "../guard/fork.js";
import { pathIn, privateResources } from "../guard/private-resources.js";
import { isIconFile } from "../junk.js";
import type { Note, Particulars } from "./finding.js";

/** Notes where an alias record or a bookmark points. */
export function noteLink(bytes: Uint8Array, context: Context, note: Note, particulars?: Particulars): void {
  const target: LinkTarget | ZipforkError = attempt(() =>
    isBookmark(bytes) ? parseBookmark(bytes, context.limits) : parseAliasRecord(bytes),
  );
  if (target instanceof ZipforkError)
    note("damaged-header", target.message, { ...particulars, message: "Holds an alias that could not be decoded" });
  else note("alias-target", { ...target }, particulars);
}

export function notePath(path: string, note: Note, particulars: Particulars): void {
  note("alias-target", { path, volume: null, user: null, server: null }, particulars);
}

/** `reach` says whether a scrub can rewrite what holds the fork. */
export function noteResources(
  item: LoadedItem,
  fork: ParsedFork,
  reach: Particulars,
  context: Context,
  note: Note,
): void {
  for (const { kind, resource } of privateResources(fork.resources ?? [])) {
    const { type, id, data } = resource;
    if (kind === "alias") noteLink(data, context, note);
    else if (kind === "address") note("link-address", decodeUtf8(data));
    else if (kind === "path") {
      const message = `Its resource fork names ${type === "usro" ? "the application that opens it" : "a project and who worked on it"}`;
      notePath(pathIn(resource), note, { ...reach, removable: reach.removable && fork.isComplete, message });
    } else if (!isIconFile(item.path)) note("thumbnail", { type, id, size: data.length });
  }
}
