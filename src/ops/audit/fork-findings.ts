import type { LoadedItem } from "../../archive/item.js";
import { untilNul } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { attempt, ZipforkError } from "../../base/errors.js";
import { decodeUtf8, decodeUtf8OrMacRoman } from "../../base/text.js";
import { isoTime } from "../../base/time.js";
import type { Json } from "../../formats/attributes/plist.js";
import { type LinkTarget, parseAliasRecord } from "../../formats/finder/alias.js";
import { isBookmark, parseBookmark } from "../../formats/finder/bookmark.js";
import { parseCheckOut } from "../../formats/resource-map/projector.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ParsedFork } from "../guard/fork.js";
import { privateResources } from "../guard/private-resources.js";
import { isIconFile } from "../junk.js";
import type { Note, NoteOptions } from "./finding.js";

/** Notes where an alias record or a bookmark points. */
export function noteLink(bytes: Uint8Array, context: Context, note: Note, options?: NoteOptions): void {
  const target: LinkTarget | ZipforkError = attempt(() =>
    isBookmark(bytes) ? parseBookmark(bytes, context.limits) : parseAliasRecord(bytes),
  );
  if (target instanceof ZipforkError)
    note("damaged-header", target.message, {
      ...options,
      cause: target,
      message: "Holds an alias that could not be decoded",
    });
  else note("alias-target", { ...target }, options);
}

export function notePath(path: string, note: Note, options: NoteOptions): void {
  note("alias-target", { path, volume: null, user: null, server: null }, options);
}

/** A `usro` resource names the application that opens the file: a 32-bit length, and then its path. */
function applicationIn(usro: Uint8Array): string {
  return decodeUtf8OrMacRoman(untilNul(usro.subarray(4)));
}

/** Decodes a `ckid` resource. For a damaged one, or for MacCVS's `mcvs`, returns just the readable text in it. */
function sourceControlIn({ type, data }: Resource, { decode }: Context): Json {
  const record = type === "ckid" ? attempt(() => parseCheckOut(data, decode)) : null;
  if (record && !(record instanceof ZipforkError))
    return { ...record, time: isoTime(record.time)?.replace("Z", "") ?? null };
  return {
    text:
      decodeUtf8OrMacRoman(data)
        .match(/\P{C}{4,}/gu)
        ?.join(" ") ?? "",
  };
}

/** `reach` says whether `strip --only private` can rewrite what holds the fork. */
export function noteResources(
  item: LoadedItem,
  fork: ParsedFork,
  reach: NoteOptions,
  context: Context,
  note: Note,
): void {
  const scrubbable = { ...reach, removable: reach.removable && fork.isComplete };
  for (const { kind, resource } of privateResources(fork.resources ?? [])) {
    const { type, id, data } = resource;
    if (kind === "alias") noteLink(data, context, note);
    else if (kind === "address") note("link-address", decodeUtf8(data));
    else if (kind === "source-control") note(kind, sourceControlIn(resource, context), scrubbable);
    else if (kind === "application")
      notePath(applicationIn(data), note, {
        ...scrubbable,
        message: "Its resource fork names the application that opens it",
        variant: "application",
      });
    else if (!isIconFile(item.path)) note("thumbnail", { type, id, size: data.length });
  }
}
