// RFC 1952.
import { ByteWriter, equalBytes, findSignature, hasSignature, trimNuls, u8, u16le, u32le } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { FormatError } from "../../base/errors.js";
import { BLOCK_SIZE, readAhead, readRange, type Source } from "../../base/source.js";
import { decodeBinary } from "../../base/text.js";
import { HEAD_SIZE } from "../container.js";
import type { Compression } from "./compression.js";

const FIXED_HEADER = 10;
const LONGEST_HEADER = 2 ** 17;
const FLAG = { headerCrc: 0x02, extra: 0x04, name: 0x08, comment: 0x10 } as const;
/** tar pads its output to a whole record, which is this long by default. */
const MOST_PADDING = 10_240;

function isGzip(head: Uint8Array): boolean {
  return hasSignature(head, "\x1f\x8b\x08");
}

function headerLength(head: Uint8Array): number {
  const flags = u8(head, 3);
  let at = FIXED_HEADER + (flags & FLAG.extra ? 2 + u16le(head, FIXED_HEADER) : 0);
  for (const text of [FLAG.name, FLAG.comment]) if (flags & text) at = head.indexOf(0, at) + 1 || head.length;
  return flags & FLAG.headerCrc ? at + 2 : at;
}

async function endsWithSize(packed: Source, size: number): Promise<boolean> {
  const tail = trimNuls(
    await packed.read(Math.max(0, packed.size - MOST_PADDING), Math.min(packed.size, MOST_PADDING)),
  );
  const stated = trimNuls(new ByteWriter().u32le(size % 2 ** 32).finish());
  return stated.length > 0 && equalBytes(tail.subarray(-stated.length), stated);
}

/** No decoder says how much it has used, so a member's end is found by the checksum and size that close it. */
async function endOfMember(packed: Source, dataAt: number, context: Context): Promise<number> {
  let [crc, size] = [0, 0];
  for await (const chunk of context.engine.inflate(readRange(packed, dataAt, packed.size), "raw")) {
    context.checkAborted();
    context.charge(chunk.length);
    [crc, size] = [context.engine.crc32(chunk, crc), size + chunk.length];
  }
  const trailer = decodeBinary(
    new ByteWriter()
      .u32le(crc)
      .u32le(size % 2 ** 32)
      .finish(),
  );
  // The shortest deflate stream has two bytes, and its second is zero, as an empty member's trailer is.
  for (let at = dataAt + 2; at < packed.size; at += BLOCK_SIZE) {
    const found = findSignature(await packed.read(at, BLOCK_SIZE + trailer.length), trailer);
    if (found >= 0) return at + found + trailer.length;
  }
  throw new FormatError("entry.damaged", "its compressed data is damaged (incorrect data check)");
}

export const GZIP: Compression = {
  tarKind: "tar.gz",
  extension: ".gz",
  unopened: { id: "gzip", title: "a gzip file" },
  isRepeatable: true,
  isStart: isGzip,
  codec: async ({ engine }) => ({
    unpack: (chunks) => engine.inflate(chunks, "gzip"),
    pack: (chunks) => engine.deflate(chunks, "gzip"),
  }),
  unpackStart: (head, { engine }) => engine.inflateStart(head.subarray(headerLength(head), HEAD_SIZE)),
  statedSize: async (packed) => u32le(await packed.read(Math.max(0, packed.size - 4), 4), 0),
  async findEnd(packed, unpackedSize, context) {
    if (unpackedSize !== null && (await endsWithSize(packed, unpackedSize))) return packed.size;
    const ahead = readAhead(packed, BLOCK_SIZE);
    let end = 0;
    for (let head = await ahead.read(0, LONGEST_HEADER); isGzip(head); head = await ahead.read(end, LONGEST_HEADER))
      end = await endOfMember(ahead, end + headerLength(head), context);
    return end;
  },
};
