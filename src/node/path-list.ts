// A list of paths in a file, as `find`, PowerShell or a person with an editor writes it.
import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { type Report, warning } from "../base/diagnostics.js";
import { UsageError } from "../base/errors.js";
import { decodePath, encodePath } from "../base/paths.js";
import { type Decode, toHex, tryUtf8 } from "../base/text.js";
import { exists, systemPath } from "./disk.js";
import { loadDecoder } from "./encodings.js";
import { readError } from "./io-errors.js";

const UTF16_MARKS = ["fffe", "feff"];
const LETTERS_BETWEEN_NULS = /\0(?:[^\0]\0){3}/;

export interface ListReading {
  /** Of the lines that are not UTF-8. */
  readonly encoding?: string;
  readonly report?: Report;
}

async function readList(path: string): Promise<Uint8Array> {
  try {
    return path === "-" ? await buffer(process.stdin) : readFileSync(systemPath(path));
  } catch (error) {
    throw readError(error, `the list ${path}`);
  }
}

const isUtf8 = (line: string): boolean => tryUtf8(encodePath(line)) !== null;

/** Given a line that names no file, returns the spelling of it that does, or else the line tidied. */
function meantPath(line: string, decode: Decode | null): string {
  const text = decode && !isUtf8(line) ? decode(encodePath(line)) : line;
  const bare = text.replace(/^[\s\p{Cc}\p{Cf}]+|[\s\p{Cc}\p{Cf}]+$/gu, "").replace(/^(["'])(.*)\1$/s, "$2");
  return [bare, bare.normalize("NFC"), bare.normalize("NFD")].find(exists) ?? bare;
}

/** The paths in a file, or in standard input for `-`. They are on lines or between NULs, and keep their bytes. */
export async function readPathList(path: string, { encoding, report }: ListReading = {}): Promise<string[]> {
  const bytes = await readList(path);
  const text = (UTF16_MARKS.includes(toHex(bytes.subarray(0, 2))) ? await loadDecoder("utf16") : decodePath)(bytes);
  const decode = encoding === undefined ? null : await loadDecoder(encoding);
  const lines = text.split(text.includes("\0") ? "\0" : /\r\n|[\n\r]/);
  const paths = lines.map((line) => (exists(line) ? line : meantPath(line, decode)));
  const isMissing = (meant: string): boolean => meant !== "" && !exists(meant);

  // Each letter would be an input, and "." and "/" are folders.
  if (LETTERS_BETWEEN_NULS.test(text) && paths.some(isMissing)) {
    const message = `the list ${path} seems to be UTF-16 without a byte-order mark; save it as UTF-8`;
    throw new UsageError("usage.encoding", message);
  }
  const unread = paths.findIndex((meant) => !isUtf8(meant) && isMissing(meant));
  if (unread >= 0) {
    const message = `line ${unread + 1} of this list is not UTF-8, and names no file`;
    report?.(warning("list.encoding", null, message, { remedy: "encoding" }));
  }
  // In a list, "-" can only be a file's name.
  return paths.filter((meant) => meant !== "").map((meant) => (meant === "-" ? "./-" : meant));
}
