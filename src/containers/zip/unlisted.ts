import { findSignature, u16le } from "../../base/bytes.js";
import { BLOCK_SIZE, type Source } from "../../base/source.js";
import { decodeUtf8 } from "../../base/text.js";
import { LOCAL, SIGNATURE } from "./records.js";

const LONGEST_NAME = 4096;
const LATEST_VERSION = 63;
const LAST_METHOD = 99;

/** The name in the local header at `at`, or null where the signature is there by chance, as in a program's code. */
function nameAt(bytes: Uint8Array, at: number): string | null {
  const length = u16le(bytes, at + LOCAL.nameLength);
  const name = bytes.subarray(at + LOCAL.name, at + LOCAL.name + Math.min(length, LONGEST_NAME));
  const hasSaneFields =
    (bytes[at + LOCAL.needed] ?? 0) <= LATEST_VERSION && u16le(bytes, at + LOCAL.method) <= LAST_METHOD;
  return hasSaneFields && length > 0 && name.length === length && !name.includes(0) ? decodeUtf8(name) : null;
}

/** The names of the local headers that start between two offsets. */
export async function* localNamesIn(source: Source, start: number, end: number): AsyncGenerator<string> {
  for (let from = start; from < end; from += BLOCK_SIZE) {
    const bytes = await source.read(from, Math.min(end - from, BLOCK_SIZE + LOCAL.name + LONGEST_NAME));
    const next = (after: number): number => findSignature(bytes, SIGNATURE.local, after);
    for (let at = next(0); at >= 0 && at < BLOCK_SIZE; at = next(at + 1)) {
      const name = nameAt(bytes, at);
      if (name !== null) yield name;
    }
  }
}
