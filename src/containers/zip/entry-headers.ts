import { rawByte } from "../../base/paths.js";
import { decodeBinary } from "../../base/text.js";
import type { EntryHeaders, NameEncoding } from "../rewriter.js";
import { doubtfulBackslashes } from "./backslashes.js";
import { TRAIT, type ZipDirectory } from "./directory.js";
import type { ZipParts } from "./parts.js";
import { CENTRAL, FLAG } from "./records.js";

const [DOT, SLASH, COLON, BACKSLASH] = [0x2e, 0x2f, 0x3a, 0x5c];
/** The bit that makes an ASCII letter lower case. */
const LOWER = 0x20;

/** `plain` is ASCII that `isPlainlyIn` accepts. */
type NameForm = NameEncoding | "plain";
const FORMS = [undefined, "plain", "ascii", "marked", "unmarked", "legacy", "unknown"] as const;

function isPlain(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start, before = 0; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte >= 0x80 || byte === BACKSLASH || byte === COLON) return false;
    if (byte === before && (byte === DOT || byte === SLASH)) return false;
    before = byte;
  }
  return true;
}

/** Archive Utility lets counts, sizes and offsets wrap around, where other programs use ZIP64. */
export function hasOverflowed({ end, directory }: ZipParts): boolean {
  if (end.wrapped || (!end.zip64 && directory.count > 0xffff)) return true;
  return directory.large.some((index) => directory.hasWrappedSize(index));
}

/** Endings spelt backwards, so that a name is tested against all of them in one walk from its last byte. */
interface EndingTree {
  isComplete: boolean;
  readonly byByte: (EndingTree | undefined)[];
}

function treeOf(endings: readonly string[]): EndingTree {
  const root: EndingTree = { isComplete: false, byByte: [] };
  for (const ending of endings) {
    let tree = root;
    for (let at = ending.length - 1; at >= 0; at--)
      tree = tree.byByte[ending.charCodeAt(at) | LOWER] ??= { isComplete: false, byByte: [] };
    tree.isComplete = true;
  }
  return root;
}

function endsInAny(bytes: Uint8Array, start: number, end: number, endings: EndingTree): boolean {
  let tree: EndingTree | undefined = endings;
  for (let at = end - 1; at >= start && tree && !tree.isComplete; at--)
    tree = tree.byByte[(bytes[at] as number) | LOWER];
  return tree?.isComplete ?? false;
}

/** Answers from the bytes of the central directory, since most of the questions are asked about every entry. */
export class ZipHeaders implements EntryHeaders {
  private readonly zip: ZipParts;
  private readonly directory: ZipDirectory;
  /** For each entry, its place in `FORMS` once its name has been looked at. */
  private readonly forms: Uint8Array;

  constructor(zip: ZipParts) {
    this.zip = zip;
    this.directory = zip.directory;
    this.forms = new Uint8Array(zip.directory.count);
  }

  get streamOrder(): readonly number[] {
    return this.zip.layout.fileOrder();
  }

  get comment(): Uint8Array {
    return this.zip.end.comment;
  }

  hasOverflowed(): boolean {
    return hasOverflowed(this.zip);
  }

  endingIn(endings: readonly string[]): number[] {
    const { directory } = this;
    const tree = treeOf(endings);
    const found: number[] = [];
    for (let index = 0; index < directory.count; index++) {
      const start = directory.position(index) + CENTRAL.name;
      if (endsInAny(directory.bytes, start, directory.extrasStart(index), tree)) found.push(index);
    }
    return found;
  }

  beforeDirectory(length: number): Promise<Uint8Array> {
    const { source, end } = this.zip;
    const start = Math.max(0, end.directoryStart - length);
    return source.read(start, end.directoryStart - start);
  }

  nameEncoding(index: number): NameEncoding {
    const form = this.form(index);
    return form === "plain" ? "ascii" : form;
  }

  isPlainlyIn(index: number, folder: string): boolean {
    const { directory } = this;
    const start = directory.position(index) + CENTRAL.name;
    if (this.form(index) !== "plain" || directory.field(index, CENTRAL.nameLength) < folder.length) return false;
    for (let at = 0; at < folder.length; at++) if (directory.bytes[start + at] !== folder.charCodeAt(at)) return false;
    return true;
  }

  private form(index: number): NameForm {
    const known = FORMS[this.forms[index] as number];
    if (known) return known;
    const form = this.findForm(index);
    this.forms[index] = FORMS.indexOf(form);
    return form;
  }

  private findForm(index: number): NameForm {
    const { directory } = this;
    const start = directory.position(index) + CENTRAL.name;
    if (!directory.is(index, TRAIT.unicodePath) && isPlain(directory.bytes, start, directory.extrasStart(index)))
      return "plain";
    const raw = directory.rawName(index);
    const [text, fromField] = [directory.utf8Name(index, raw), directory.unicodePath(index, raw)];
    if (fromField !== null && fromField !== text) return "legacy";
    if (text?.length === raw.length) return "ascii";
    if (text !== null) return this.hasFlag(index, FLAG.utf8) ? "marked" : "unmarked";
    // A replacement character shows that the encoding which was given is not this name's.
    return this.zip.context.decode && !directory.name(index).includes("\ufffd") ? "legacy" : "unknown";
  }

  name(index: number): string {
    const { directory } = this;
    if (this.nameEncoding(index) !== "unknown") return directory.name(index);
    const raw = directory.rawName(index);
    const doubtful = new Set(doubtfulBackslashes(raw));
    const isSeparator = (at: number): boolean =>
      raw[at] === BACKSLASH && directory.separatesWithBackslash(index) && !doubtful.has(at);
    return Array.from(raw, (byte, at) => (isSeparator(at) ? "/" : rawByte(byte))).join("");
  }

  usesBackslashes(index: number): boolean {
    const { directory } = this;
    if (
      this.form(index) === "plain" ||
      !directory.separatesWithBackslash(index) ||
      !directory.rawName(index).includes(BACKSLASH)
    )
      return false;
    const slashesIn = (name: string): number => name.split("/").length - 1;
    return slashesIn(this.name(index)) > slashesIn(decodeBinary(directory.rawName(index)));
  }

  mode(index: number): number {
    return this.directory.mode(index);
  }

  isStored(index: number): boolean {
    return this.directory.is(index, TRAIT.stored);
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
