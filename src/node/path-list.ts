// A list of paths in a file, as `find`, PowerShell or a person with an editor writes it.
import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { decodePath, encodePath } from "../base/paths.js";
import { decodeBinary } from "../base/text.js";
import { exists, systemPath } from "./disk.js";
import { loadDecoder } from "./encodings.js";
import { readError } from "./io-errors.js";

/** A byte-order mark, or three characters with a zero byte each. iconv-lite works out the byte order. */
const UTF16_START = /^(\xff\xfe|\xfe\xff|(.\0){3}|(\0.){3})/s;
/** What older editors write, and what `dir /b` does. */
const WINDOWS_CODE_PAGES = ["windows-1252", "cp850"];

async function readList(path: string): Promise<Uint8Array> {
  try {
    return path === "-" ? await buffer(process.stdin) : readFileSync(systemPath(path));
  } catch (error) {
    throw readError(error, `the list ${path}`);
  }
}

/** Given a line that names no file, returns the spelling of it that does, or else the line tidied. */
async function meantPath(line: string): Promise<string> {
  const bare = line.replace(/^[\s\p{Cc}\p{Cf}]+|[\s\p{Cc}\p{Cf}]+$/gu, "").replace(/^(["'])(.*)\1$/s, "$2");
  const decoders = await Promise.all(WINDOWS_CODE_PAGES.map(loadDecoder));
  const spellings = [bare, ...decoders.map((decode) => decode(encodePath(bare)).trim())].flatMap((text) => [
    text,
    text.normalize("NFC"),
    text.normalize("NFD"),
  ]);
  return spellings.find(exists) ?? bare;
}

/** The paths in a file, or in standard input for `-`. They are on lines or between NULs, and keep their bytes. */
export async function readPathList(path: string): Promise<string[]> {
  const bytes = await readList(path);
  const decode = UTF16_START.test(decodeBinary(bytes.subarray(0, 6))) ? await loadDecoder("utf16") : decodePath;
  const text = decode(bytes);
  const paths: string[] = [];
  for (const line of text.split(text.includes("\0") ? "\0" : /\r\n|[\n\r]/)) {
    const meant = line === "" || exists(line) ? line : await meantPath(line);
    // In a list, "-" can only be a file's name.
    if (meant !== "") paths.push(meant === "-" ? "./-" : meant);
  }
  return paths;
}
