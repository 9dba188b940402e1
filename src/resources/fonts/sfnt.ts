import { u16be } from "../../base/bytes.js";
import { ByteReader } from "../../base/reader.js";
import { decodeBinary, decodeMacRoman, decodeUtf16be } from "../../base/text.js";
import { printable } from "../../base/words.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged, problemFrom, unsupported } from "../problems.js";
import type { Output } from "../types.js";
import { faceName } from "./fond.js";

export interface Sfnt {
  flavour: "TrueType" | "OpenType";
  family: string | null;
  style: string | null;
  fullName: string | null;
  postScriptName: string | null;
  /** A table that runs past the end, but that a font can do without. */
  cutTable: string | null;
}

const DIRECTORY_AT = 12;
const ESSENTIAL_TABLES = ["head", "hhea", "maxp", "cmap", "loca", "glyf", "CFF "];

// The `name` table: format, record count and offset of the strings, then the records.
const NAME_HEADER = { count: 2, strings: 4, size: 6 } as const;
const NAME_RECORD = { platform: 0, encoding: 2, language: 4, id: 6, length: 8, offset: 10, size: 12 } as const;
const NAME_ID = { family: 1, style: 2, full: 4, postScript: 6 } as const;
const PLATFORM = { unicode: 0, mac: 1, windows: 3 } as const;
const MAC_ROMAN = 0;
const MAC_ENGLISH = 0;
const WINDOWS_ENGLISH = 0x0409;

export function convertSfnt(resource: Resource, context: ForkIndex): Output {
  const { flavour, postScriptName, fullName, family, cutTable } = readSfnt(resource.data);
  const stem = postScriptName ?? fullName ?? family ?? faceName(context.faceOf(resource)) ?? context.stemOf(resource);
  const extension = flavour === "TrueType" ? "ttf" : "otf";
  return {
    files: [
      {
        kind: "font",
        name: `${stem}.${extension}`,
        mediaType: `font/${extension}`,
        bytes: resource.data,
        companion: false,
      },
    ],
    problem: cutTable === null ? null : problemFrom(damaged(cutMessage(cutTable))),
  };
}

export function readSfnt(data: Uint8Array): Sfnt {
  const reader = new ByteReader(data, "font");
  const signature = decodeBinary(reader.bytes(4));
  if (signature === "typ1")
    throw unsupported("it is a Type 1 font wrapped for QuickDraw GX, which nothing opens today");
  if (!["\0\x01\0\0", "true", "OTTO"].includes(signature))
    throw damaged("it does not start as a TrueType or OpenType font does");
  const tableCount = reader.u16();
  if (tableCount === 0) throw damaged("the font has no tables");

  let names = data.subarray(0, 0);
  let cutTable: string | null = null;
  reader.seek(DIRECTORY_AT);
  for (let index = 0; index < tableCount; index++) {
    const tag = decodeBinary(reader.bytes(4));
    const start = reader.skip(4).u32(); // after the checksum
    const end = start + reader.u32();
    if (end > data.length && ESSENTIAL_TABLES.includes(tag)) throw damaged(cutMessage(tag));
    if (end > data.length) cutTable = tag;
    if (tag === "name") names = data.subarray(start, end);
  }
  return {
    flavour: signature === "OTTO" ? "OpenType" : "TrueType",
    family: findName(names, NAME_ID.family),
    style: findName(names, NAME_ID.style),
    fullName: findName(names, NAME_ID.full),
    postScriptName: findName(names, NAME_ID.postScript),
    cutTable,
  };
}

function cutMessage(tag: string): string {
  return `the font's "${printable(tag)}" table runs past its end`;
}

/** The name in English if there is one, and otherwise in any language whose encoding we can read. */
function findName(table: Uint8Array, id: number): string | null {
  const recordsEnd = Math.min(table.length, NAME_HEADER.size + u16be(table, NAME_HEADER.count) * NAME_RECORD.size);
  let best: { bytes: Uint8Array; isMac: boolean } | null = null;
  for (let at = NAME_HEADER.size; at + NAME_RECORD.size <= recordsEnd; at += NAME_RECORD.size) {
    const field = (name: keyof typeof NAME_RECORD): number => u16be(table, at + NAME_RECORD[name]);
    const isMac = field("platform") === PLATFORM.mac;
    const readable = isMac
      ? field("encoding") === MAC_ROMAN
      : [PLATFORM.unicode, PLATFORM.windows].some((platform) => platform === field("platform"));
    const start = u16be(table, NAME_HEADER.strings) + field("offset");
    const end = start + field("length");
    if (field("id") !== id || !readable || end === start || end > table.length) continue;
    const isEnglish = field("language") === (isMac ? MAC_ENGLISH : WINDOWS_ENGLISH);
    if (isEnglish || best === null) best = { bytes: table.subarray(start, end), isMac };
    if (isEnglish) break;
  }
  if (best === null) return null;
  return (best.isMac ? decodeMacRoman : decodeUtf16be)(best.bytes).replaceAll("\0", "").trim() || null;
}
