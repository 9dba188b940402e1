// Joins the entries that `lsar` lists, one for each fork, into files.
import { ByteWriter, NO_BYTES } from "../../base/bytes.js";
import { type Diagnostic, diagnose } from "../../base/diagnostics.js";
import { ZipforkError } from "../../base/errors.js";
import { bytesSource, type Source } from "../../base/source.js";
import { encodeUtf8 } from "../../base/text.js";
import { type ForkedFile, lostSource } from "../../containers/files/forked-files.js";
import { NO_DATES } from "../../formats/apple/dates.js";
import { type MacMetadata, NO_METADATA, toFinderInfo } from "../../formats/metadata.js";
import { type ListedEntry, unarFailure } from "./listing.js";

/** An entry under its decoded name, with its bytes or the reason why they are lost. */
export interface UnpackedEntry {
  readonly listed: ListedEntry;
  readonly name: string;
  readonly content: Source | ZipforkError;
}

interface Forks {
  data?: UnpackedEntry;
  resource?: UnpackedEntry;
}

const NO_DATA = bytesSource(NO_BYTES);

/** `2001-01-31 12:00:00 +0000` */
function parseDate(text: string | undefined): number | null {
  const time = Date.parse(String(text).replace(/ (\S+) ([+-]\d\d)(\d\d)$/, "T$1$2:$3"));
  return Number.isNaN(time) ? null : time;
}

/** The dates in a 7z or RAR archive alone do not make a file a Mac file. */
function metadataOf(listed: ListedEntry, hasFork: boolean): MacMetadata {
  const { XADFileType: type = 0, XADFileCreator: creator = 0, XADFinderFlags: flags = 0, XADComment: comment } = listed;
  const [first, second] = listed.XADIsDirectory ? [0, 0] : [type, creator];
  const finderInfo = toFinderInfo(new ByteWriter().u32(first).u32(second).u16(flags).finish());
  if (!finderInfo && !hasFork) return NO_METADATA;
  const [created, modified] = [parseDate(listed.XADCreationDate), parseDate(listed.XADLastModificationDate)];
  return {
    ...NO_METADATA,
    finderInfo,
    comment: comment ? encodeUtf8(comment) : null,
    dates: { ...NO_DATES, created, modified },
  };
}

/** A second entry for the same fork of a name starts another file, so that neither is lost. */
function byFile(entries: readonly UnpackedEntry[]): Forks[] {
  const files: Forks[] = [];
  const latest = new Map<string, Forks>();
  for (const entry of entries) {
    const fork = entry.listed.XADIsResourceFork ? "resource" : "data";
    let file = latest.get(entry.name);
    if (!file || file[fork]) {
      file = {};
      files.push(file);
      latest.set(entry.name, file);
    }
    file[fork] = entry;
  }
  return files;
}

function dataOf({ listed, content }: UnpackedEntry, earlier: ReadonlyMap<string, Source>): Source {
  const { XADLinkDestination: target, XADIsHardLink: isHardLink, XADFileSize: size = 0 } = listed;
  if (target === undefined) return content instanceof ZipforkError ? lostSource(size, content) : content;
  if (!isHardLink) return bytesSource(encodeUtf8(target));
  return earlier.get(target) ?? lostSource(size, unarFailure(`it is a link to ${target}, which is missing`));
}

export function filesOf(entries: readonly UnpackedEntry[]): { files: ForkedFile[]; diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  const earlier = new Map<string, Source>();
  const files = byFile(entries).map(({ data, resource }): ForkedFile => {
    const { name, listed } = (data ?? resource) as UnpackedEntry;
    const fork = resource?.content;
    if (fork instanceof ZipforkError)
      diagnostics.push(diagnose("error", name, { ...fork, message: `its resource fork is lost: ${fork.message}` }));
    const source = data ? dataOf(data, earlier) : NO_DATA;
    earlier.set(name, source);
    return {
      name,
      kind: listed.XADIsDirectory ? "directory" : listed.XADIsLink && !listed.XADIsHardLink ? "symlink" : "file",
      source,
      fork: fork instanceof ZipforkError || !fork?.size ? null : fork,
      metadata: metadataOf({ ...resource?.listed, ...listed }, !!resource),
      mode: listed.XADPosixPermissions === undefined ? null : listed.XADPosixPermissions & 0o777,
      modified: parseDate(listed.XADLastModificationDate),
      accessed: null,
    };
  });
  return { files, diagnostics };
}
