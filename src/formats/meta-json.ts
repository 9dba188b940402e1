// NAME.meta.json: everything that a raw NAME.rsrc leaves out. Users keep these files, so every version must stay readable.
import { attempt, FormatError, UnsupportedError, ZipforkError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import {
  decodeUtf8,
  decodeUtf8OrMacRoman,
  encodeUtf8,
  fromBase64,
  markedUtf16,
  toBase64,
  tryUtf8,
} from "../base/text.js";
import { isoTime } from "../base/time.js";
import { mapDates } from "./apple/dates.js";
import { FINDER_INFO_SIZE } from "./attributes/block.js";
import { decodeXattr } from "./attributes/decode.js";
import { fileCreator, fileType, parseCode, WHAT_A_CODE_IS, withCodes } from "./finder/finder-info.js";
import { type MacMetadata, NO_METADATA, toFinderInfo } from "./metadata.js";
import { timesMeantBy } from "./typed-date.js";

const FORMAT = "zipfork-meta";
const VERSION = 1;

export interface MetaJson {
  /** All but the resource fork. */
  readonly metadata: MacMetadata;
  /** The size that NAME.rsrc had when it was written; 0 says that a file of that name is not the fork. Null if it does not say. */
  readonly resourceForkSize: number | null;
  /** Why each field that could not be read was left out. */
  readonly problems: readonly string[];
}

/** Editors on Windows may save it as UTF-16, or with a byte-order mark. */
function decodeJsonText(bytes: Uint8Array): string {
  const utf16 = markedUtf16(bytes);
  return utf16 ? new TextDecoder(utf16).decode(bytes) : decodeUtf8(bytes).replace(/^\ufeff/, "");
}

/** Other programs write `.meta.json` files too. */
export function isMetaJson(bytes: Uint8Array): boolean {
  return /"format"\s*:\s*"zipfork-meta"/.test(decodeJsonText(bytes));
}

/** `text` and `value` are there for people; reading takes the base64 beside them. `type` and `creator` may be edited. */
export function writeMetaJson(metadata: MacMetadata, isFolder: boolean, limits: Limits): Uint8Array {
  const { finderInfo, comment } = metadata;
  const codes = isFolder ? null : finderInfo;
  const json = {
    format: FORMAT,
    version: VERSION,
    realName: metadata.realName,
    home: metadata.home,
    dates: mapDates(metadata.dates, isoTime),
    finderInfo: finderInfo && { type: fileType(codes), creator: fileCreator(codes), base64: toBase64(finderInfo) },
    comment: comment && { text: decodeUtf8OrMacRoman(comment), base64: toBase64(comment) },
    resourceForkSize: metadata.resourceFork.length,
    xattrs: metadata.xattrs.map((xattr) => ({
      name: xattr.name,
      value: decodeXattr(xattr, limits).value,
      base64: toBase64(xattr.bytes),
    })),
    entries: metadata.otherEntries.map(({ id, bytes }) => ({ id, base64: toBase64(bytes) })),
  };
  return encodeUtf8(`${JSON.stringify(json, null, 2)}\n`);
}

function invalid(cause: string): FormatError {
  return new FormatError("meta-json.invalid", cause);
}

function fieldOf(parent: unknown, name: string): unknown {
  if (typeof parent !== "object" || Array.isArray(parent)) throw invalid("it is not an object with fields");
  return (parent as Record<string, unknown> | null)?.[name] ?? null;
}

function asText(value: unknown): string {
  if (typeof value !== "string") throw invalid("it is not text in quotes");
  return value;
}

function asCount(value: unknown): number {
  const count = typeof value === "string" && /^\s*\d+\s*$/.test(value) ? Number(value) : value;
  if (typeof count !== "number" || count !== count >>> 0) throw invalid("it is not a whole number");
  return count;
}

function asList(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw invalid("it is not a list");
  return value;
}

function bytesOf(parent: unknown): Uint8Array {
  const text = fieldOf(parent, "base64");
  const bytes = typeof text === "string" && fromBase64(text);
  if (!bytes) throw invalid(`its "base64" is missing or is not base64`);
  return bytes;
}

function asDate(value: unknown): number | null {
  const text = asText(value);
  if (text.trim() === "") return null;
  const [time, other] = timesMeantBy(text);
  if (time === undefined) throw invalid(`"${text}" is not a date such as 2024-01-31T12:00:00Z`);
  if (other === undefined) return time;
  throw invalid(`in "${text}" the day or the month could be first; write ${isoTime(time)} or ${isoTime(other)}`);
}

function asCode(value: unknown): string {
  const text = asText(value);
  if (!parseCode(text)) throw invalid(`"${text}" is not ${WHAT_A_CODE_IS}`);
  return text;
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decodeJsonText(bytes));
  } catch (error) {
    throw invalid(`in its .meta.json, the JSON is not well formed (${(error as Error).message})`);
  }
}

/** Throws only where no field can be read. */
export function parseMetaJson(bytes: Uint8Array): MetaJson {
  const json = parseJson(bytes);
  const problems: string[] = [];
  /** Null for a value that is absent, or that cannot be read, which is then among the problems. */
  const read = <T>(label: string, value: unknown, convert: (value: unknown) => T): T | null => {
    const result = value === null ? null : attempt(() => convert(value));
    if (!(result instanceof ZipforkError)) return result;
    problems.push(`in its .meta.json, ${label} is not read: ${result.message}`);
    return null;
  };
  const field = <T>(name: string, convert: (value: unknown) => T): T | null =>
    read(`"${name}"`, fieldOf(json, name), convert);
  const list = <T>(name: string, convert: (value: unknown) => T): T[] =>
    (field(name, asList) ?? []).flatMap((one, at) => read(`number ${at + 1} of "${name}"`, one, convert) ?? []);
  const hasLostCharacters = tryUtf8(bytes) === null;
  const asName = (value: unknown): string => {
    if (value === null) throw invalid(`it has no "name"`);
    const name = asText(value);
    if (name.includes("\ufffd") && hasLostCharacters)
      problems.push(`in its .meta.json, characters of "${name}" are not read: save the file as UTF-8`);
    return name;
  };

  const version = field("version", asCount) ?? VERSION;
  if (version !== VERSION) {
    throw new UnsupportedError(
      "meta-json.version",
      `its .meta.json is of version ${version}; a newer zipfork may read it`,
    );
  }
  const datesIn = (dates: unknown): MacMetadata["dates"] =>
    mapDates(NO_METADATA.dates, (_, name) => read(`the date "${name}"`, fieldOf(dates, name), asDate));
  const asFinderInfo = (info: unknown): Uint8Array | null => {
    const [type, creator] = [fieldOf(info, "type"), fieldOf(info, "creator")];
    const isOnlyCodes = fieldOf(info, "base64") === null && (type ?? creator) !== null;
    const stored = (isOnlyCodes ? null : toFinderInfo(bytesOf(info))) ?? new Uint8Array(FINDER_INFO_SIZE);
    // A folder's codes are written as null, though it has other fields in their bytes, so null changes nothing.
    const edited = (label: string, value: unknown, written: string | null): string | undefined =>
      value === written ? undefined : (read(label, value, asCode) ?? undefined);
    return toFinderInfo(
      withCodes(stored, {
        type: edited('"type"', type, fileType(stored)),
        creator: edited('"creator"', creator, fileCreator(stored)),
      }),
    );
  };
  const metadata: MacMetadata = {
    ...NO_METADATA,
    realName: field("realName", asName),
    home: field("home", asText),
    dates: field("dates", datesIn) ?? NO_METADATA.dates,
    finderInfo: field("finderInfo", asFinderInfo),
    comment: field("comment", bytesOf),
    xattrs: list("xattrs", (xattr) => ({ name: asName(fieldOf(xattr, "name")), bytes: bytesOf(xattr) })),
    otherEntries: list("entries", (entry) => ({ id: asCount(fieldOf(entry, "id") ?? 0), bytes: bytesOf(entry) })),
  };
  const resourceForkSize = field("resourceForkSize", asCount);
  return { metadata, resourceForkSize, problems };
}
