// The header of a cpio member, in each of its forms.
import { hasSignature, u16be, u16le, viewOf } from "../../base/bytes.js";
import { UnsupportedError } from "../../base/errors.js";
import { decodeBinary, encodeBinary } from "../../base/text.js";

export type Field = "device" | "inode" | "mode" | "uid" | "gid" | "links" | "modified" | "nameSize" | "size" | "sum";
type Place = readonly [at: number, length: number];

export interface Form {
  readonly magic: string;
  readonly headerSize: number;
  /** The name and the data are each padded to a multiple of this. */
  readonly unit: number;
  /** Numbers are text in this base, or 16-bit words in this byte order, with the high word first. */
  readonly numbers: 8 | 16 | "little" | "big";
  readonly fields: Readonly<Partial<Record<Field, Place>>>;
  /** Of the names of one file, only one has the data. In the older forms each has a copy. */
  readonly storesLinksOnce?: boolean;
}

// biome-ignore format: a row for each form
const FIELDS = {
  odc: { device: [6, 6], inode: [12, 6], mode: [18, 6], uid: [24, 6], gid: [30, 6], links: [36, 6], modified: [48, 11], nameSize: [59, 6], size: [65, 11] },
  newc: { inode: [6, 8], mode: [14, 8], uid: [22, 8], gid: [30, 8], links: [38, 8], modified: [46, 8], size: [54, 8], device: [62, 16], nameSize: [94, 8] },
  binary: { device: [2, 2], inode: [4, 2], mode: [6, 2], uid: [8, 2], gid: [10, 2], links: [12, 2], modified: [16, 4], nameSize: [20, 2], size: [22, 4] },
} as const;

const NEWC = { headerSize: 110, unit: 4, numbers: 16, storesLinksOnce: true } as const;
const FORMS: readonly Form[] = [
  { magic: "070707", headerSize: 76, unit: 1, numbers: 8, fields: FIELDS.odc },
  { magic: "070701", ...NEWC, fields: FIELDS.newc },
  { magic: "070702", ...NEWC, fields: { ...FIELDS.newc, sum: [102, 8] } },
  { magic: "\xc7\x71", headerSize: 26, unit: 2, numbers: "little", fields: FIELDS.binary },
  { magic: "\x71\xc7", headerSize: 26, unit: 2, numbers: "big", fields: FIELDS.binary },
];

/** Zero for a field that the form lacks. */
export function numberIn(header: Uint8Array, { fields, numbers }: Form, field: Field): number {
  const [at, length] = fields[field] ?? [0, 0];
  if (length === 0) return 0;
  if (typeof numbers === "number") return Number.parseInt(decodeBinary(header.subarray(at, at + length)), numbers);
  const word = numbers === "big" ? u16be : u16le;
  return length === 2 ? word(header, at) : word(header, at) * 2 ** 16 + word(header, at + 2);
}

export function withNumbers(
  stored: Uint8Array,
  { fields, numbers }: Form,
  values: Partial<Record<Field, number>>,
): Uint8Array {
  const header = stored.slice();
  for (const [field, value] of Object.entries(values)) {
    const [at, length] = fields[field as Field] ?? [0, 0];
    if (length === 0) continue;
    if (value >= (typeof numbers === "number" ? numbers : 256) ** length)
      throw new UnsupportedError("output.rejected", "a cleaned member is too large for this form of cpio");
    if (typeof numbers === "number")
      header.set(encodeBinary(value.toString(numbers).toUpperCase().padStart(length, "0")), at);
    else
      for (let word = 0; word < length; word += 2)
        viewOf(header).setUint16(at + length - 2 - word, value / 256 ** word, numbers === "little");
  }
  return header;
}

export function isHeader(bytes: Uint8Array, form: Form): boolean {
  if (!hasSignature(bytes, form.magic) || bytes.length < form.headerSize) return false;
  if (typeof form.numbers !== "number") return true;
  return (form.numbers === 8 ? /^[0-7]+$/ : /^[\da-f]+$/i).test(decodeBinary(bytes.subarray(0, form.headerSize)));
}

export function formOf(head: Uint8Array): Form | undefined {
  const form = FORMS.find((one) => isHeader(head, one));
  if (!form || typeof form.numbers === "number") return form;
  // Two bytes are too weak a mark, so the name must also end just where the header says.
  const nameSize = numberIn(head, form, "nameSize");
  return nameSize > 1 && head.indexOf(0, form.headerSize) === form.headerSize + nameSize - 1 ? form : undefined;
}
