// `dcmp` 0, which works in words and suits code, and `dcmp` 1, which works in bytes and suits text. Each is a list of
// one-byte codes: a literal, which may be remembered; a remembered literal; a common word; or a series.
import type { ByteReader } from "../../base/reader.js";
import { damaged } from "../problems.js";
import { DCMP_0_WORDS, DCMP_1_WORDS } from "./common-words.js";
import type { UnpackedBytes } from "./output.js";

const CODE = { series: 0xfe, end: 0xff } as const;
const SERIES = { jumpTable: 0, branches: 1, sameByte: 2, sameWord: 3, wordsByByte: 4, words: 5, longs: 6 } as const;
/** The 68000 instructions that jump tables are made of. */
const INSTRUCTION = { push: 0x3f3c, loadSegment: 0xa9f0, branch: 0x6100, jump: 0x4eed } as const;

class Literals {
  private readonly remembered: Uint8Array[] = [];
  private readonly reader: ByteReader;

  constructor(reader: ByteReader) {
    this.reader = reader;
  }

  read(length: number, isRemembered: boolean): Uint8Array {
    const literal = this.reader.bytes(length);
    if (isRemembered) this.remembered.push(literal);
    return literal;
  }

  recall(index: number): Uint8Array {
    const literal = this.remembered[index];
    if (!literal) throw damaged("its packed data refers back to bytes that are not there");
    return literal;
  }
}

export function unpackDcmp0(reader: ByteReader, output: UnpackedBytes): void {
  const literals = new Literals(reader);
  for (let code = reader.u8(); code !== CODE.end; code = reader.u8()) {
    if (code < 0x20) output.bytes(literals.read(2 * (code & 15 || readNumber(reader)), code >= 0x10));
    else if (code < 0x22) output.bytes(literals.recall(0x28 + ((code - 0x20) << 8) + reader.u8()));
    else if (code === 0x22) output.bytes(literals.recall(0x28 + reader.u16()));
    else if (code < 0x4b) output.bytes(literals.recall(code - 0x23));
    else if (code < CODE.series) output.words(DCMP_0_WORDS[code - 0x4b] ?? 0);
    else unpackSeries(reader, output);
  }
}

export function unpackDcmp1(reader: ByteReader, output: UnpackedBytes): void {
  const literals = new Literals(reader);
  for (let code = reader.u8(); code !== CODE.end; code = reader.u8()) {
    if (code < 0x20) output.bytes(literals.read((code & 15) + 1, code >= 0x10));
    else if (code < 0xd0) output.bytes(literals.recall(code - 0x20));
    else if (code < 0xd2) output.bytes(literals.read(readNumber(reader), code === 0xd1));
    else if (code < 0xd4) output.bytes(literals.recall(0xb0 + ((code - 0xd2) << 8) + reader.u8()));
    else if (code === 0xd4) output.bytes(literals.recall(0xb0 + reader.u16()));
    else if (code < CODE.series) output.words(DCMP_1_WORDS[code - 0xd5] ?? 0);
    else unpackSeries(reader, output);
  }
}

/** A signed number of one, two or five bytes. */
function readNumber(reader: ByteReader): number {
  const first = reader.u8();
  if (first < 0x80) return first;
  return first === 0xff ? reader.i32() : (first - 0xc0) * 256 + reader.u8();
}

/** Apple's code counts in 16 bits, and some resources have rubbish in the bits above. */
function readCount(reader: ByteReader): number {
  return readNumber(reader) & 0xffff;
}

function unpackSeries(reader: ByteReader, output: UnpackedBytes): void {
  const kind = reader.u8();
  if (kind === SERIES.jumpTable) unpackJumpTable(reader, output);
  else if (kind === SERIES.branches) unpackBranches(reader, output);
  else if (kind <= SERIES.longs) unpackNumbers(kind, reader, output);
  else throw damaged(`its packed data has a series of unknown kind ${kind}`);
}

/** A first value, and a count of further ones. Each of those is the same, or is given as a difference. */
function unpackNumbers(kind: number, reader: ByteReader, output: UnpackedBytes): void {
  let value = readNumber(reader);
  for (let left = readCount(reader); left >= 0; left--) {
    if (kind === SERIES.sameByte) output.byte(value);
    else if (kind === SERIES.longs) output.words(value >> 16, value);
    else output.words(value);
    if (left > 0 && kind >= SERIES.wordsByByte)
      value += kind === SERIES.wordsByByte ? (reader.u8() << 24) >> 24 : readNumber(reader);
  }
}

/** The entries of `CODE` 0 for one segment. Each is an offset and a call; the first offset has been written already. */
function unpackJumpTable(reader: ByteReader, output: UnpackedBytes): void {
  const bias = 6;
  const call = [INSTRUCTION.push, readNumber(reader), INSTRUCTION.loadSegment];
  output.words(...call);
  let offset = bias;
  for (let left = readCount(reader); left > 0; left--) {
    offset += readNumber(reader) - bias;
    output.words(offset, ...call);
  }
}

/** Entries that all branch to one place and then jump into the jump table. With a step of 0, each has its own target. */
function unpackBranches(reader: ByteReader, output: UnpackedBytes): void {
  const entrySize = 8;
  const [distance, step, count] = [readNumber(reader), readNumber(reader), readCount(reader) + 1];
  let target = 0;
  for (let index = 0; index < count; index++) {
    target = index === 0 || step === 0 ? readNumber(reader) : target + step;
    output.words(INSTRUCTION.branch, distance - index * entrySize, INSTRUCTION.jump, target);
  }
}
