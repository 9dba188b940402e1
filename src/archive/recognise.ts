// Tells what an input is by its content. Its name never decides.
import { hasSignature } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { FormatError, UnsupportedError, type ZipforkError } from "../base/errors.js";
import { baseName } from "../base/paths.js";
import type { Source } from "../base/source.js";
import { type Container, HEAD_SIZE } from "../containers/container.js";
import type { LooseRole } from "../containers/files/file-list.js";
import { isGzip } from "../containers/tar/gzip-source.js";
import { isTarHeader } from "../containers/tar/header.js";
import { openTar } from "../containers/tar/open.js";
import { openZip, startsLikeZip } from "../containers/zip/open.js";
import { appleFileKind } from "../formats/apple/file.js";
import { DMG_TRAILER, guessKind, unreadArchiveKind, wrapperKind } from "../formats/file-kinds.js";
import { looksLikeResourceFork } from "../formats/resource-map/resource-fork.js";
import { findBinHex } from "../formats/wrappers/binhex-text.js";
import { claimsOf } from "./conventions.js";
import { BINHEX_SEARCH } from "./wrappers.js";

function readHead(source: Source): Promise<Uint8Array> {
  return source.read(0, Math.min(source.size, HEAD_SIZE));
}

/** Whether a file inside an archive is worth opening as one. */
export function looksLikeArchive(head: Uint8Array, context: Context): boolean {
  if (!isGzip(head)) return startsLikeZip(head) || hasSignature(head, "ustar", 257);
  const hasName = (head[3] ?? 0) & 0x08;
  const start = context.engine.inflateStart(head.subarray(hasName ? head.indexOf(0, 10) + 1 : 10, HEAD_SIZE));
  // Where too little comes out to tell, opening it will.
  return start === null || start.length < 512 || isTarHeader(start);
}

async function unreadKind(source: Source, head: Uint8Array): Promise<string | null> {
  const trailer = await source.read(Math.max(0, source.size - DMG_TRAILER.size), Math.min(source.size, 8));
  return hasSignature(trailer, DMG_TRAILER.signature) ? "a disk image (DMG)" : unreadArchiveKind(head);
}

/** Opens a ZIP or tar, or returns null for anything else. */
export async function openContainer(source: Source, context: Context): Promise<Container | null> {
  const head = await readHead(source);
  if (startsLikeZip(head)) return openZip(source, head, context);
  const tar = await openTar(source, head, context);
  if (tar) return tar;
  // A ZIP may follow a prefix, but one that merely lies at the end of another container is not this input.
  const isOther =
    isGzip(head) || appleFileKind(head) || wrapperKind(head, source.size) || looksLikeResourceFork(head, source.size);
  return isOther || (await unreadKind(source, head)) ? null : openZip(source, head, context);
}

/** What a file that is no archive is, or undefined for an ordinary one. */
export async function roleOf(source: Source, name: string): Promise<LooseRole | undefined> {
  const head = await readHead(source);
  if (appleFileKind(head) === "double") {
    return { is: "header", of: claimsOf(baseName(name)).find(({ content }) => content === "header")?.target ?? name };
  }
  if (wrapperKind(head, source.size)) return { is: "wrapper" };
  if (looksLikeResourceFork(head, source.size)) return { is: "fork" };
  const isText = !head.includes(0);
  return isText && findBinHex(await source.read(0, Math.min(source.size, BINHEX_SEARCH))) >= 0
    ? { is: "wrapper" }
    : undefined;
}

export async function notAnArchive(source: Source): Promise<ZipforkError> {
  if (source.size === 0) return new FormatError("input.unknown", "it is not an archive: it is empty");
  const head = await readHead(source);
  const unread = await unreadKind(source, head);
  if (unread) {
    const message = `it is ${unread}, which zipfork does not read; unpack it with another tool, and name the folder`;
    return new UnsupportedError("input.unsupported", message, { kind: unread });
  }
  const guess = guessKind(head);
  const message = `it is not an archive, and has no Mac metadata${guess ? `; it looks like ${guess}` : ""}`;
  return new FormatError("input.unknown", message, { kind: guess });
}
