import { decodeUtf8 } from "../base/text.js";
import type { ZipDirectory } from "./directory.js";
import { CENTRAL } from "./records.js";

const PAGE = 4096;
const BACKSLASH = 0x5c;

/**
 * The names that every encoding reads alike: ASCII, with no backslash. A call to the decoder costs more than a name's
 * bytes do, so a page of them is decoded at once, and each name is a slice of its page.
 */
export class PlainNames {
  private readonly directory: ZipDirectory;
  private readonly pages: (string | undefined)[];
  /** Where each name starts in its page, or -1 for one that is not plain. */
  private readonly starts: Int32Array;

  constructor(directory: ZipDirectory) {
    this.directory = directory;
    this.pages = new Array(Math.ceil(directory.count / PAGE));
    this.starts = new Int32Array(directory.count);
  }

  at(index: number): string | null {
    const number = Math.floor(index / PAGE);
    const page = this.pages[number] ?? this.decodePage(number);
    const start = this.starts[index] as number;
    return start < 0 ? null : page.slice(start, start + this.directory.field(index, CENTRAL.nameLength));
  }

  private decodePage(number: number): string {
    const { directory, starts } = this;
    const [first, end] = [number * PAGE, Math.min(directory.count, (number + 1) * PAGE)];
    const joined = new Uint8Array(directory.position(end) - directory.position(first));
    let length = 0;
    for (let index = first; index < end; index++) {
      const nameLength = directory.field(index, CENTRAL.nameLength);
      const isPlain = copyPlain(directory.bytes, directory.position(index) + CENTRAL.name, nameLength, joined, length);
      starts[index] = isPlain ? length : -1;
      if (isPlain) length += nameLength;
    }
    this.pages[number] = decodeUtf8(joined.subarray(0, length));
    return this.pages[number];
  }
}

function copyPlain(bytes: Uint8Array, start: number, length: number, target: Uint8Array, at: number): boolean {
  for (let step = 0; step < length; step++) {
    const byte = bytes[start + step] as number;
    if (byte >= 0x80 || byte === BACKSLASH) return false;
    target[at + step] = byte;
  }
  return true;
}
