import { FormatError } from "../../base/errors.js";
import { BLOCK_SIZE, readExactly, readRange, type Source } from "../../base/source.js";
import { decodeBinary } from "../../base/text.js";
import { BLOCK } from "./header.js";

function* zeros(length: number): Generator<Uint8Array> {
  for (let left = length; left > 0; left -= BLOCK_SIZE) yield new Uint8Array(Math.min(left, BLOCK_SIZE));
}

/** Fills the holes of a sparse member. Its data starts with lines: a count, then each piece's offset and length. */
export async function* expandSparse(stored: Source, size: number): AsyncGenerator<Uint8Array> {
  const damaged = (): FormatError => new FormatError("entry.damaged", "its map of holes is damaged");
  const numbers: number[] = [];
  let [at, partial] = [0, ""];
  for (; numbers.length <= 2 * (numbers[0] ?? 0); at += BLOCK) {
    const lines = (partial + decodeBinary(await readExactly(stored, at, BLOCK))).split("\n");
    partial = lines.pop() ?? "";
    if (partial.length > BLOCK || !lines.every((line) => /^\d{1,15}$/.test(line))) throw damaged();
    numbers.push(...lines.map(Number));
  }
  let position = 0;
  for (let piece = 0; piece < (numbers[0] as number); piece++) {
    const [offset = 0, length = 0] = numbers.slice(1 + 2 * piece, 3 + 2 * piece);
    if (offset < position || offset + length > size) throw damaged();
    yield* zeros(offset - position);
    yield* readRange(stored, at, at + length);
    at += length;
    position = offset + length;
  }
  yield* zeros(size - position);
}
