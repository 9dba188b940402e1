import { rawByte } from "../../base/paths.js";
import { encodeUtf8, tryUtf8 } from "../../base/text.js";
import type { EntryHeaders, NameEncoding } from "../rewriter.js";
import { TRAIT, type ZipDirectory } from "./directory.js";
import type { ZipParts } from "./parts.js";
import { CENTRAL, FLAG } from "./records.js";

const BACKSLASH = 0x5c;
/** The bit that makes an ASCII letter lower case. */
const LOWER = 0x20;

/** Archive Utility lets counts, sizes and offsets wrap around, where other programs use ZIP64. */
export function hasOverflowed({ end, directory }: ZipParts): boolean {
  if (end.wrapped || (!end.zip64 && directory.count > 0xffff)) return true;
  return directory.large.some((index) => directory.hasWrappedSize(index));
}

function endsIn(bytes: Uint8Array, start: number, end: number, ending: Uint8Array): boolean {
  if (end - start < ending.length) return false;
  for (let back = 1; back <= ending.length; back++)
    if (((bytes[end - back] as number) | LOWER) !== ending[ending.length - back]) return false;
  return true;
}

/** Answers from the bytes of the central directory, since most of the questions are asked about every entry. */
export class ZipHeaders implements EntryHeaders {
  private readonly zip: ZipParts;
  private readonly directory: ZipDirectory;
  private readonly encodings: (NameEncoding | undefined)[] = [];

  constructor(zip: ZipParts) {
    this.zip = zip;
    this.directory = zip.directory;
  }

  get streamOrder(): readonly number[] {
    return this.zip.layout.fileOrder;
  }

  hasOverflowed(): boolean {
    return hasOverflowed(this.zip);
  }

  endingIn(endings: readonly string[]): number[] {
    const { directory } = this;
    const { bytes } = directory;
    const byLastByte = Array.from({ length: 256 }, (): Uint8Array[] => []);
    for (const ending of endings.map((text) => encodeUtf8(text).map((byte) => byte | LOWER)))
      byLastByte[ending.at(-1) as number]?.push(ending);
    const found: number[] = [];
    for (let index = 0; index < directory.count; index++) {
      const start = directory.position(index) + CENTRAL.name;
      const end = directory.extrasStart(index);
      const possible = byLastByte[(bytes[end - 1] as number) | LOWER] as Uint8Array[];
      for (let at = 0; at < possible.length; at++) {
        if (!endsIn(bytes, start, end, possible[at] as Uint8Array)) continue;
        found.push(index);
        break;
      }
    }
    return found;
  }

  nameEncoding(index: number): NameEncoding {
    if (this.encodings.length === 0) this.encodings.length = this.directory.count;
    this.encodings[index] ??= this.findEncoding(index);
    return this.encodings[index];
  }

  private findEncoding(index: number): NameEncoding {
    const { directory } = this;
    const { bytes } = directory;
    let bits = 0;
    for (let at = directory.position(index) + CENTRAL.name, end = directory.extrasStart(index); at < end; at++)
      bits |= bytes[at] as number;
    if (bits < 0x80 && !directory.is(index, TRAIT.unicodePath)) return "ascii";
    const raw = directory.rawName(index);
    const [text, fromField] = [tryUtf8(raw), directory.unicodePath(index, raw)];
    if (fromField !== null && fromField !== text) return "legacy";
    if (bits < 0x80) return "ascii";
    if (text !== null) return this.hasFlag(index, FLAG.utf8) ? "marked" : "unmarked";
    // A replacement character shows that the encoding which was given is not this name's.
    return this.zip.context.decode && !directory.name(index).includes("\ufffd") ? "legacy" : "unknown";
  }

  name(index: number): string {
    const name = this.directory.name(index);
    if (this.nameEncoding(index) !== "unknown") return name;
    const raw = this.directory.rawName(index);
    // Where it was read a character to a byte, that reading says which backslashes stand between folders.
    const isSeparator = (at: number): boolean => name.length === raw.length && name[at] === "/";
    return Array.from(raw, (byte, at) => (isSeparator(at) ? "/" : rawByte(byte))).join("");
  }

  usesBackslashes(index: number): boolean {
    const { directory } = this;
    if (!directory.separatesWithBackslash(index) || !directory.rawName(index).includes(BACKSLASH)) return false;
    const slashesIn = (name: string): number => name.split("/").length - 1;
    return slashesIn(this.name(index)) > slashesIn(this.zip.context.engine.decodeBytewise(directory.rawName(index)));
  }

  mode(index: number): number {
    return this.directory.mode(index);
  }

  isStoredWithDescriptor(index: number): boolean {
    return this.directory.is(index, TRAIT.stored) && this.hasFlag(index, FLAG.descriptor);
  }

  async isBare(index: number): Promise<boolean> {
    if (!this.directory.is(index, TRAIT.stored) || this.hasFlag(index, FLAG.descriptor)) return false;
    const { extras, dataEnd, end } = await this.zip.layout.locate(index);
    return extras.length === 0 && end === dataEnd;
  }

  private hasFlag(index: number, flag: number): boolean {
    return (this.directory.field(index, CENTRAL.flags) & flag) !== 0;
  }
}
