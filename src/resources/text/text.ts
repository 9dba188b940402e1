import { findSignature, hasSignature, isZero, trimNuls } from "../../base/bytes.js";
import { ByteReader } from "../../base/reader.js";
import { type Decode, decodeBinary, decodeUtf8, encodeUtf8 } from "../../base/text.js";
import { atOnce, type Work } from "../../base/work.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import { CLIPPING_ID, type ForkIndex } from "../fork-index.js";
import { damaged, unsupported } from "../problems.js";
import type { ConvertedFile, ConverterOutput, RecoveredKind } from "../types.js";
import { interfaceWords } from "./interface.js";

export interface Reading {
  /** With LF line ends. */
  text: string;
  /** False if the resource holds something that the text does not. */
  exact: boolean;
}

interface Version {
  number: string;
  short: string;
  /** What Get Info shows, usually with a copyright notice. */
  long: string;
  region: number;
  exact: boolean;
}

/** The flavours in which a clipping holds its text, from the most faithful to the least. */
export const TEXT_FLAVOURS: readonly string[] = ["utf8", "utxt", "TEXT"];
/** Development, alpha and beta. A release has no letter. */
const RELEASE_STAGES: Readonly<Record<number, string>> = { 32: "d", 64: "a", 96: "b" };

/** The Resource Manager cannot address a larger fork, and text several times this size would strain a string. */
const LONGEST_TEXT = 16 * 2 ** 20;
const PIECE = 16 * 1024;

export function fitsInString({ data }: Resource): boolean {
  return data.length <= LONGEST_TEXT;
}

export function checkTextSize(bytes: Uint8Array): void {
  if (bytes.length > LONGEST_TEXT) throw unsupported("it is over 16 MiB, which is too long to convert as text");
}

export function textFile(kind: RecoveredKind, name: string, text: string): ConvertedFile {
  return { kind, name, mediaType: "text/plain; charset=utf-8", bytes: encodeUtf8(text), companion: false };
}

export function* convertText(resource: Resource, fork: ForkIndex): Work<ConverterOutput> {
  checkTextSize(resource.data);
  const { text, exact } = yield* readingText(resource, fork);
  return { files: [textFile("text", `${fork.stemOf(resource)}.txt`, text)], keepRaw: !exact };
}

/** A line for each title and item. One with no words gives no file. */
export function convertInterface(resource: Resource, fork: ForkIndex): ConverterOutput {
  checkTextSize(resource.data);
  const words = interfaceWords(resource, fork.options.decode);
  const files = words.length > 0 ? [textFile("text", `${fork.stemOf(resource)}.txt`, `${words.join("\n")}\n`)] : [];
  return { files, keepRaw: true };
}

/** The text of a `TEXT`, `utxt`, `utf8`, `STR `, `STR#` or `vers` resource. The first three never throw. */
export function readText(resource: Resource, fork: ForkIndex): Reading {
  return atOnce(readingText(resource, fork));
}

function* readingText({ type, data }: Resource, { options }: ForkIndex): Work<Reading> {
  const { text, exact } = decodeByType(type, data, options.decode);
  return { text: yield* withLineFeeds(text), exact: exact && !text.includes("\ufffd") };
}

/** Makes every line end an LF, and then calls `change`, a piece at a time. */
export function* withLineFeeds(text: string, change = (piece: string): string => piece): Work<string> {
  const pieces: string[] = [];
  for (let at = 0; at < text.length; ) {
    const end = at + PIECE + (text.startsWith("\r\n", at + PIECE - 1) ? 1 : 0);
    pieces.push(change(text.slice(at, end).split(/\r\n?/).join("\n")));
    at = end;
    yield;
  }
  return pieces.join("");
}

function decodeByType(type: string, data: Uint8Array, decode: Decode): Reading {
  switch (type) {
    case "utf8":
      return { text: decodeUtf8(data).replace(/^\ufeff/, ""), exact: true };
    case "utxt":
      return {
        text: new TextDecoder(hasSignature(data, "\xff\xfe") ? "utf-16le" : "utf-16be").decode(data),
        exact: true,
      };
    case "STR ": {
      const reader = new ByteReader(data, "string");
      return { text: decode(reader.pascal()), exact: isZero(data, reader.position) };
    }
    case "STR#":
      return readStringList(data, decode);
    case "vers": {
      const { number, short, long, region, exact } = readVersion(data, decode);
      const lines = [
        `Version: ${number}`,
        short && `Short: ${short}`,
        long && `Long: ${long}`,
        region && `Region: ${region}`,
      ];
      return { text: `${lines.filter(Boolean).join("\n")}\n`, exact };
    }
    default:
      return { text: decode(data), exact: true };
  }
}

function readStringList(data: Uint8Array, decode: Decode): Reading {
  const reader = new ByteReader(data, "string list");
  const strings: string[] = [];
  // Lists that count more strings than they have are common, and harmless.
  for (let count = reader.u16(); count > 0 && reader.remaining > 0; count--) strings.push(decode(reader.pascal()));
  // Programs pick these strings by number. After a string of two lines, line numbers no longer match those.
  const exact = isZero(data, reader.position) && !strings.some((string) => /[\r\n]/.test(string));
  return { text: strings.map((string) => `${string}\n`).join(""), exact };
}

export function readVersion(data: Uint8Array, decode: Decode): Version {
  const reader = new ByteReader(data, "version");
  // The numbers are binary-coded decimal, which reads right when printed as hexadecimal.
  const major = reader.u8().toString(16);
  const minorAndPatch = reader.u8();
  const stage = RELEASE_STAGES[reader.u8()];
  const prerelease = reader.u8();
  const region = reader.u16();
  const short = decode(reader.pascal());
  const long = decode(reader.pascal());

  const patch = minorAndPatch & 15 ? `.${minorAndPatch & 15}` : "";
  const number = `${major}.${minorAndPatch >> 4}${patch}${stage ? `${stage}${prerelease}` : ""}`;
  return { number, short, long, region, exact: isZero(data, reader.position) };
}

export function* convertRtf(resource: Resource, fork: ForkIndex): Work<ConverterOutput> {
  checkTextSize(resource.data);
  const { data, id } = resource;
  if (!hasSignature(data, "{\\rtf")) throw damaged("it does not start as rich text does");
  // The \bin keyword is followed by binary data, which escaping would corrupt.
  const bytes = findSignature(data, "\\bin") >= 0 ? data : yield* toAsciiRtf(trimNuls(data));
  const companion = id === CLIPPING_ID && fork.isClipping && TEXT_FLAVOURS.some((type) => fork.find(type, id));
  return {
    files: [{ kind: "text", name: `${fork.stemOf(resource)}.rtf`, mediaType: "application/rtf", bytes, companion }],
  };
}

/** RTF names its own code page, so recoding would garble it. Escaping the high bytes gives ASCII that means the same. */
function* toAsciiRtf(data: Uint8Array): Work<Uint8Array> {
  const escaped = (character: string): string => `\\'${character.charCodeAt(0).toString(16)}`;
  return encodeUtf8(yield* withLineFeeds(decodeBinary(data), (piece) => piece.replace(/[\x80-\xff]/g, escaped)));
}
