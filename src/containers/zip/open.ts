import { hasSignature } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { warning } from "../../base/diagnostics.js";
import { FormatError, settle } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { readExactly, type Source, sliceSource } from "../../base/source.js";
import { formatSize, plural } from "../../base/words.js";
import { ZipContainer } from "./container.js";
import { ZipDirectory } from "./directory.js";
import { damagedDirectory, findEnd, splitArchive, type ZipEnd } from "./end.js";
import { SIGNATURE } from "./records.js";
import { salvageDirectory } from "./salvage.js";
import { looksIncompressible, mayHaveWrappedSize, unwrapOffsets } from "./wrapped.js";

/** The most that one array is sure to hold. At some 100 bytes an entry, that is four times the default limit. */
const LARGEST_DIRECTORY = 2 ** 31;

export function startsLikeZip(head: Uint8Array): boolean {
  return hasSignature(head, SIGNATURE.local) || hasSignature(head, SIGNATURE.end) || startsLikeSplitZip(head);
}

function startsLikeSplitZip(head: Uint8Array): boolean {
  return hasSignature(head, SIGNATURE.descriptor + SIGNATURE.local);
}

/** Opens a ZIP, or returns null if `source`, which starts with `head`, is none. */
export async function openZip(source: Source, head: Uint8Array, context: Context): Promise<ZipContainer | null> {
  try {
    const end = await findEnd(source);
    if (end) return await openWhole(source, head, end, context);
    if (startsLikeSplitZip(head)) throw splitArchive();
    if (startsLikeZip(head)) throw cutShort();
    return null;
  } catch (error) {
    if (!(context.options.salvage && error instanceof FormatError)) throw error;
    return salvage(source, context);
  }
}

function cutShort(): FormatError {
  const cause = "the ZIP file is cut short, as by a broken download: the directory at its end is missing";
  return new FormatError("zip.cut-short", `${cause}; --salvage reads what is there`);
}

async function openWhole(source: Source, head: Uint8Array, end: ZipEnd, context: Context): Promise<ZipContainer> {
  // An archive that is cut short may end in a stored inner archive, whose directory must not pass for the whole.
  const followsOtherEntries = end.shift > 0 && hasSignature(head, SIGNATURE.local);
  if (followsOtherEntries && (await findEnd(sliceSource(source, 0, end.shift)))?.shift !== 0) throw cutShort();
  if (end.directoryStart === end.directoryEnd && hasSignature(head, SIGNATURE.local)) {
    throw damagedDirectory("its directory is empty, though the file has entries");
  }
  checkLimit(context.limits, "entries", end.count);
  const length = end.directoryEnd - end.directoryStart;
  if (length >= LARGEST_DIRECTORY) throw damagedDirectory(`its directory claims to be ${formatSize(length)} long`);

  const bytes = await readExactly(source, end.directoryStart, length);
  const directory = new ZipDirectory(bytes, end, context);
  if (end.wrapped) await unwrapOffsets(source, directory, end.directoryStart);
  const zip = new ZipContainer(source, directory, end, context);
  if (followsOtherEntries) {
    const message = `it is two or more archives joined; the first ${formatSize(end.shift)} are not looked into`;
    zip.diagnostics.push(warning("archive.joined", null, message));
  }
  for (const index of directory.large) {
    if (mayHaveWrappedSize(directory, index) && !looksIncompressible(directory, index))
      await settle(measure(zip, index));
  }
  return zip;
}

async function measure(zip: ZipContainer, index: number): Promise<void> {
  let size = 0;
  for await (const chunk of zip.stream(index)) size += chunk.length;
  zip.directory.sizes[index] = size;
  zip.context.progress("reading", zip.directory.leastEnd(index), zip.source.size);
}

async function salvage(source: Source, context: Context): Promise<ZipContainer> {
  const { bytes, end } = await salvageDirectory(source, context);
  if (end.count === 0)
    throw new FormatError("zip.cut-short", "the ZIP file is cut short, and no entry in it is complete");
  const zip = new ZipContainer(source, new ZipDirectory(bytes, end, context), end, context);
  const rest = source.size - end.directoryStart;
  const salvaged = `salvaged ${plural(end.count, "complete entry", "complete entries")}; there may have been more`;
  zip.salvaged = true;
  zip.diagnostics.push(
    warning("archive.salvaged", null, rest ? `${salvaged}, and the last ${formatSize(rest)} hold none` : salvaged),
  );
  return zip;
}
