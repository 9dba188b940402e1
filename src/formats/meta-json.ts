// NAME.meta.json: everything that a raw NAME.rsrc leaves out. Users keep these files, so every version must stay readable.
import { FormatError, UnsupportedError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { decodeUtf8, decodeUtf8OrMacRoman, encodeUtf8, fromBase64, toBase64 } from "../base/text.js";
import { isoTime } from "../base/time.js";
import { mapDates } from "./apple/dates.js";
import { decodeXattr } from "./attributes/decode.js";
import { fileCreator, fileType } from "./finder/finder-info.js";
import { type MacMetadata, NO_METADATA, toFinderInfo } from "./metadata.js";

const FORMAT = "zipfork-meta";
const VERSION = 1;

export interface MetaJson {
  /** All but the resource fork. */
  readonly metadata: MacMetadata;
  /** The size that NAME.rsrc had when it was written; 0 says that a file of that name is not the fork. */
  readonly resourceForkSize: number;
}

/** Editors on Windows may save it as UTF-16, or with a byte-order mark. */
function decodeJsonText(bytes: Uint8Array): string {
  const utf16 =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : null;
  return utf16 ? new TextDecoder(utf16).decode(bytes) : decodeUtf8(bytes).replace(/^\ufeff/, "");
}

/** Other programs write `.meta.json` files too. */
export function isMetaJson(bytes: Uint8Array): boolean {
  return /"format"\s*:\s*"zipfork-meta"/.test(decodeJsonText(bytes));
}

/** `type`, `creator`, `text` and `value` are there for people; reading takes the base64 beside them. */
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
  return new FormatError("meta-json.invalid", `in its .meta.json, ${cause}`);
}

function fieldOf(parent: unknown, name: string): unknown {
  return (typeof parent === "object" && parent !== null ? (parent as Record<string, unknown>)[name] : null) ?? null;
}

function textOf(parent: unknown, name: string): string | null {
  const value = fieldOf(parent, name);
  if (value !== null && typeof value !== "string") throw invalid(`"${name}" is not a string`);
  return value;
}

function countOf(parent: unknown, name: string): number {
  const value = fieldOf(parent, name) ?? 0;
  if (typeof value !== "number" || value !== value >>> 0) throw invalid(`"${name}" is not a whole number`);
  return value;
}

function listOf(parent: unknown, name: string): unknown[] {
  const value = fieldOf(parent, name) ?? [];
  if (!Array.isArray(value)) throw invalid(`"${name}" is not a list`);
  return value;
}

function bytesOf(parent: unknown): Uint8Array {
  const bytes = fromBase64(textOf(parent, "base64") ?? "!");
  if (!bytes) throw invalid(`a "base64" field is missing or is not base64`);
  return bytes;
}

function dateOf(dates: unknown, name: string): number | null {
  const text = textOf(dates, name);
  if (text === null) return null;
  const time = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time)) throw invalid(`the date "${text}" is not of the form 2024-01-31T12:00:00Z`);
  return time;
}

export function parseMetaJson(bytes: Uint8Array): MetaJson {
  let json: unknown;
  try {
    json = JSON.parse(decodeJsonText(bytes));
  } catch (error) {
    throw invalid(`the JSON is not well formed (${(error as Error).message})`);
  }
  const version = countOf(json, "version");
  if (version !== VERSION) {
    throw new UnsupportedError(
      "meta-json.version",
      `its .meta.json is of version ${version}; a newer zipfork may read it`,
    );
  }
  const [finderInfo, comment] = [fieldOf(json, "finderInfo"), fieldOf(json, "comment")];
  const metadata: MacMetadata = {
    ...NO_METADATA,
    realName: textOf(json, "realName"),
    home: textOf(json, "home"),
    dates: mapDates(NO_METADATA.dates, (_, name) => dateOf(fieldOf(json, "dates"), name)),
    finderInfo: finderInfo === null ? null : toFinderInfo(bytesOf(finderInfo)),
    comment: comment === null ? null : bytesOf(comment),
    xattrs: listOf(json, "xattrs").map((xattr) => ({ name: textOf(xattr, "name") ?? "", bytes: bytesOf(xattr) })),
    otherEntries: listOf(json, "entries").map((entry) => ({ id: countOf(entry, "id"), bytes: bytesOf(entry) })),
  };
  return { metadata, resourceForkSize: countOf(json, "resourceForkSize") };
}
