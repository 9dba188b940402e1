import { existsSync, readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { IoError } from "../../index.js";

/** PowerShell writes UTF-16, Notepad may add a byte-order mark, and old Windows programs write their code page. */
function decodeList(bytes: Buffer): string {
  const [first, second] = bytes;
  const looksWide = (at: number): boolean => bytes.length >= 6 && [0, 2, 4].every((step) => !bytes[at + step]);
  if ((first === 0xff && second === 0xfe) || looksWide(1)) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || looksWide(0)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A line is taken as it stands if that file exists, and otherwise without what typing and pasting add to it. */
function meantPath(line: string): string {
  if (existsSync(line)) return line;
  const bare = line.replace(/^[\s\p{C}]+|[\s\p{C}]+$/gu, "").replace(/^(["'])(.*)\1$/s, "$2");
  return [bare, bare.normalize("NFC"), bare.normalize("NFD")].find(existsSync) ?? bare;
}

export async function readFileList(path: string): Promise<string[]> {
  let text: string;
  try {
    text = decodeList(path === "-" ? await buffer(process.stdin) : readFileSync(path));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "there is no such file" : `the system reported ${code}`;
    throw new IoError("io.read", `the list ${path} cannot be read: ${cause}`);
  }
  const lines = text.includes("\0") ? text.split("\0") : text.split(/\r\n|[\n\r]/);
  // In a list, "-" can only be a file's name.
  return lines
    .map(meantPath)
    .filter(Boolean)
    .map((input) => (input === "-" ? "./-" : input));
}
