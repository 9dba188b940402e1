// A track's sample table says where its media lies. Samples, such as frames, are stored in runs called chunks.
import { NO_BYTES, u32be } from "../../base/bytes.js";
import { ByteReader } from "../../base/reader.js";
import { type Atom, findAtom, readAtoms, readU64 } from "./atoms.js";

const CHUNK_RUNS = { count: 4, first: 8, entrySize: 12, samplesInChunk: 4 } as const;
const SAMPLE_SIZES = { common: 4, count: 8, first: 12 } as const;

/** The places of a track's chunks in the data fork, or null for an atom of another type. */
export function readOffsets({ type, body }: Atom): number[] | null {
  if (type !== "stco" && type !== "co64") return null;
  const reader = new ByteReader(body, "movie's table of offsets");
  const offsets: number[] = [];
  for (let left = reader.skip(4).u32(); left > 0; left--)
    offsets.push(type === "stco" ? reader.u32() : readU64(reader));
  return offsets;
}

/** Zero where the table does not tell. */
function lastChunkSize(table: Uint8Array): number {
  const [runs, sizes] = [findAtom(table, "stsc") ?? NO_BYTES, findAtom(table, "stsz") ?? NO_BYTES];
  const lastRun = CHUNK_RUNS.first + (u32be(runs, CHUNK_RUNS.count) - 1) * CHUNK_RUNS.entrySize;
  const count = u32be(sizes, SAMPLE_SIZES.count);
  const samples = Math.min(count, u32be(runs, lastRun + CHUNK_RUNS.samplesInChunk));
  const common = u32be(sizes, SAMPLE_SIZES.common);
  // Classic sound gives every sample the size 1, whatever it really takes.
  if (common > 0) return common === 1 ? 0 : samples * common;
  const end = Math.min(sizes.length, SAMPLE_SIZES.first + 4 * count);
  let size = 0;
  for (let at = SAMPLE_SIZES.first + 4 * (count - samples); at < end; at += 4) size += u32be(sizes, at);
  return size;
}

/** How long the data fork must be, at the least, to hold the track's media. */
export function mediaEnd(table: Uint8Array = NO_BYTES): number {
  const offsets = readAtoms(table).flatMap((atom) => readOffsets(atom) ?? []);
  const lastEnd = offsets.length > 0 ? (offsets.at(-1) as number) + lastChunkSize(table) : 0;
  return offsets.reduce((end, offset) => Math.max(end, offset + 1), lastEnd);
}
