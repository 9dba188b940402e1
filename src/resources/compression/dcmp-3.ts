// `dcmp` 3, or InstaCompOne, is a stream of bits that says either "these bytes" or "the bytes from so far back".
import type { ByteReader } from "../../base/reader.js";
import type { UnpackedBytes } from "./output.js";

/** Only a run of literal bytes this long may be followed by another. */
const LONGEST_RUN = 63;
const LONGEST_PREFIX = 10;
/** The most bytes unpacked so far for which a near distance has 0, 1, 2 and so on bits. Beyond the last, it has 14. */
const WINDOW_STEPS = [10, 20, 40, 80, 160, 672, 1000, 2688, 5376, 10752, 21504, 43008, 70000, 172032];
/** At these sizes Apple's code gives a far distance one bit more than it needs, and so its packer does too. */
const WIDER_BY_MISTAKE = { from: 1645, to: 1664 } as const;

/** The highest bit of each byte comes first. */
class Bits {
  private readonly reader: ByteReader;
  private byte = 0;
  private left = 0;

  constructor(reader: ByteReader) {
    this.reader = reader;
  }

  take(count: number): number {
    let value = 0;
    for (let taken = 0; taken < count; taken++) {
      if (this.left === 0) [this.byte, this.left] = [this.reader.u8(), 8];
      value = (value << 1) | ((this.byte >> --this.left) & 1);
    }
    return value;
  }

  /** Counts the ones before the next zero. After `most` ones there is no zero. */
  ones(most: number): number {
    let count = 0;
    while (count < most && this.take(1)) count++;
    return count;
  }
}

export function unpackDcmp3(reader: ByteReader, output: UnpackedBytes): void {
  const bits = new Bits(reader);
  let mustRepeat = false;
  while (output.missing > 0) {
    const code = lengthCode(bits);
    if (code === 0 && !mustRepeat) {
      const length = runLength(bits);
      for (let left = length; left > 0; left--) output.byte(bits.take(8));
      mustRepeat = length < LONGEST_RUN;
    } else {
      // Where no run can come, the code 0 is free to stand for the shortest repeat.
      output.repeat(distance(bits, output.length), code + (mustRepeat ? 3 : 2));
      mustRepeat = false;
    }
  }
}

/** From 0 to 2,042. */
function lengthCode(bits: Bits): number {
  const prefix = bits.ones(LONGEST_PREFIX);
  if (prefix === 0) return bits.take(1);
  if (prefix === 1) return bits.take(1) ? 3 + bits.take(1) : 2;
  if (prefix === 2) return bits.take(1) ? 7 + bits.take(2) : 5 + bits.take(1);
  if (prefix === 4) return 19 + bits.take(3);
  return (prefix === 3 ? 11 : 2 ** prefix - 5) + bits.take(prefix);
}

/** From 1 to 63. Each further one in the prefix doubles the range. */
function runLength(bits: Bits): number {
  const power = bits.ones(5);
  return 2 ** power + bits.take(power);
}

/** Near, middle or far. A far one has just enough bits to reach the start of the `unpacked` bytes. */
function distance(bits: Bits, unpacked: number): number {
  const width = WINDOW_STEPS.filter((step) => step < unpacked).length;
  const range = bits.ones(2);
  if (range === 0) return 1 + bits.take(width);
  if (range === 1) return 1 + 2 ** width + bits.take(width + 2);
  const nearer = 5 * 2 ** width;
  const needed = 32 - Math.clz32(Math.max(1, unpacked - nearer - 1));
  const isWider = unpacked >= WIDER_BY_MISTAKE.from && unpacked <= WIDER_BY_MISTAKE.to;
  return 1 + nearer + bits.take(Math.min(width + 4, needed + Number(isWider)));
}
