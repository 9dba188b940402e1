import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import type { LoadedItem, Origin } from "../../archive/item.js";
import type { Context } from "../../base/context.js";
import { attempt, PasswordError, ZipforkError } from "../../base/errors.js";
import { escapesFolder, linkEscapes } from "../../base/paths.js";
import { decodeUtf8 } from "../../base/text.js";
import { dataPathname } from "../../formats/apple/entries.js";
import { xattrTopic } from "../../formats/attributes/topics.js";
import { type LinkTarget, parseAliasRecord } from "../../formats/finder/alias.js";
import { isBookmark, parseBookmark } from "../../formats/finder/bookmark.js";
import { fileType } from "../../formats/finder/finder-info.js";
import type { MacMetadata } from "../../formats/metadata.js";
import { forkContent, isIconFile } from "../content.js";
import { privateResources } from "../private-resources.js";
import { commentOf } from "../show.js";
import type { Note, Particulars } from "./finding.js";
import { noteXattr } from "./xattr-findings.js";

export function noteFailure(error: ZipforkError, note: Note): void {
  note(
    error instanceof PasswordError ? "encrypted" : error.code === "limit.depth" ? "too-deep" : "unreadable",
    error.message,
  );
}

/** Notes where an alias record or a bookmark points. */
export function noteLink(bytes: Uint8Array, context: Context, note: Note, particulars?: Particulars): void {
  const target: LinkTarget | ZipforkError = attempt(() =>
    isBookmark(bytes) ? parseBookmark(bytes, context.limits) : parseAliasRecord(bytes),
  );
  if (target instanceof ZipforkError)
    note("damaged-header", target.message, { ...particulars, message: "Holds an alias that could not be decoded" });
  else note("alias-target", { ...target }, particulars);
}

/** Returns whether the fork is the file's content. */
function noteFork(item: LoadedItem, metadata: MacMetadata, context: Context, note: Note): boolean {
  const { resources, reason } = forkContent(metadata, item.path, () => !item.size);
  const size = metadata.resourceFork.length;
  if (reason) {
    const resourceTypes = [...new Set(resources?.map(({ type }) => type))];
    const message = `Is of no use without its header: ${reason}`;
    note("content-in-header", { type: fileType(metadata.finderInfo), resourceTypes, size }, { message });
  }
  for (const { kind, resource } of privateResources(resources ?? [])) {
    const { type, id, data } = resource;
    if (kind === "alias") noteLink(data, context, note);
    else if (kind === "address") note("link-address", decodeUtf8(data));
    else if (!isIconFile(item.path)) note("thumbnail", { type, id, size: data.length });
  }
  return reason !== null;
}

function noteOrigin(
  { metadata, failure, strippable }: Origin,
  known: Set<string> | null,
  context: Context,
  note: Note,
): void {
  if (failure) noteFailure(failure, note);
  for (const xattr of metadata.xattrs) {
    // A tar says each thing twice, in a header and in its records.
    if (!known?.has(xattr.name)) noteXattr(xattr, strippable, context.limits, note);
    known?.add(xattr.name);
  }
  if (metadata.comment) note("finder-comment", commentOf(metadata, context), { removable: strippable });
  const path = metadata.otherEntries.length > 0 ? dataPathname(metadata) : null;
  if (path && /[/:\\]/.test(path))
    note("alias-target", { path, volume: null, user: null, server: null }, { removable: strippable });
}

/** Everything that an item gives away or risks, short of looking into its data. */
export function noteItem(item: LoadedItem, context: Context, note: Note): void {
  const { metadata, origins, path, start } = item;
  if (escapesFolder(path)) note("unsafe-path", path);
  else if (item.kind === "symlink" && start instanceof Uint8Array && linkEscapes(path, decodeUtf8(start))) {
    note("unsafe-path", decodeUtf8(start), { message: "Is a link to somewhere outside the archive" });
  }
  if (start instanceof ZipforkError && !origins.some(({ failure }) => failure?.code === start.code))
    noteFailure(start, note);
  for (const { code, message } of item.diagnostics) {
    if (code === "entry.look-alike") note("look-alike", null);
    else if (code === "binhex.several" || code === "wrapper.damaged") note("unreadable", message);
    else if (code.startsWith("header.") && code !== "header.unreadable") {
      // A header that cannot be decoded at all stays where it may be all that there is of its file.
      const removable = origins.some(
        ({ damaged, strippable, appleFile }) => damaged && strippable && (appleFile || item.size),
      );
      note("damaged-header", message, { removable });
    }
  }
  if (!metadata) return;

  const known = origins.length > 1 ? new Set<string>() : null;
  for (const origin of origins) noteOrigin(origin, known, context, note);
  const forkIsContent = metadata.resourceFork.length > 0 && noteFork(item, metadata, context, note);
  const signature = metadata.xattrs.filter(({ name }) => xattrTopic(name) === "code-signature").map(({ name }) => name);
  const isCompressed = metadata.xattrs.some(({ name }) => xattrTopic(name) === "compressed-data");
  if (signature.length > 0) note("code-signature", signature);
  if (isCompressed && !forkIsContent) note("content-in-header", { type: null, resourceTypes: [], size: 0 });

  const [origin] = origins;
  // A wrapper with no data fork, or a second header for a file that is here, names nothing that was left out.
  const isLeftOut =
    item.status === "orphan" && !!origin?.bytes && !item.diagnostics.some(({ code }) => code === "pair.conflict");
  if (!isLeftOut || isDotUnderscore(path) || inMacosxFolder(path)) return;
  note("orphan", path, { removable: origin.strippable && !forkIsContent && !isCompressed && signature.length === 0 });
}
