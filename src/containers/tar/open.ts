import { isZero } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { type Diagnostic, warning } from "../../base/diagnostics.js";
import { FormatError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { BLOCK_SIZE, firstBytes, readAhead, readExactly, readRange, type Source } from "../../base/source.js";
import { plural } from "../../base/words.js";
import { TarContainer, type TarIndex } from "./container.js";
import { GzipSource, isGzip } from "./gzip-source.js";
import { BLOCK, isTarHeader } from "./header.js";
import { readMember, type TarMember } from "./members.js";

/** A tar with no members is nothing but the zero blocks that end it. */
function isEmptyTar(head: Uint8Array, size: number): boolean {
  return head.length >= 2 * BLOCK && size <= 20 * BLOCK && size % BLOCK === 0 && isZero(head);
}

/** Opens a tar or tar.gz, or returns null if `file`, which starts with `head`, is neither. */
export async function openTar(file: Source, head: Uint8Array, context: Context): Promise<TarContainer | null> {
  let source = file;
  if (isGzip(head)) {
    const start = await firstBytes(context.engine.inflate(readRange(file, 0, file.size), "gzip"), 21 * BLOCK).catch(
      // The damage is met again, in its place, if this is a tar; a decoder that stops sooner can tell.
      () => context.engine.inflateStart(head.subarray(10)) ?? head,
    );
    if (!isTarHeader(start) && !isEmptyTar(start, start.length)) return null;
    source = new GzipSource(file, context);
  } else if (!isTarHeader(head) && !isEmptyTar(head, file.size)) return null;
  return new TarContainer(file, source, await indexTar(readAhead(source), context), context);
}

async function indexTar(source: Source, context: Context): Promise<TarIndex> {
  const members: TarMember[] = [];
  let membersEnd = 0;
  try {
    for (;;) {
      const member = await readMember(source, membersEnd, context);
      if (typeof member === "number") return { members, membersEnd, ...(await readEnding(source, member)) };
      await readExactly(source, member.end - 1, 1);
      checkLimit(context.limits, "entries", members.push(member));
      context.checkAborted();
      membersEnd = member.end;
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (!context.options.salvage) {
      throw new FormatError(error.code, `${error.message}; --salvage reads the members before that`, error.details);
    }
    const message = `salvaged ${plural(members.length, "complete member")}; after them, ${error.message}`;
    return { members, membersEnd, length: null, diagnostics: [warning("archive.salvaged", null, message)] };
  }
}

/** Reads on to the very end, which also has gzip check its CRC. */
async function readEnding(
  source: Source,
  start: number,
): Promise<Pick<TarIndex, "length" | "hasMore" | "diagnostics">> {
  const diagnostics: Diagnostic[] = [];
  let [length, blank] = [start, true];
  for (
    let block = await source.read(length, BLOCK_SIZE);
    block.length > 0;
    block = await source.read(length, BLOCK_SIZE)
  ) {
    blank &&= isZero(block);
    length += block.length;
  }
  if (length === start)
    diagnostics.push(warning("archive.unterminated", null, "it has no end marker, so it may be cut short"));
  if (!blank)
    diagnostics.push(
      warning("archive.joined", null, "there is more data after its end marker, which is not looked into"),
    );
  return { length, hasMore: !blank, diagnostics };
}
