import { isZero } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { type Diagnostic, diagnose, warning } from "../../base/diagnostics.js";
import { FormatError } from "../../base/errors.js";
import { COST, checkLimit } from "../../base/limits.js";
import { BLOCK_SIZE, readAhead, readExactly, type Source } from "../../base/source.js";
import { decodeBinary } from "../../base/text.js";
import { plural } from "../../base/words.js";
import { readMember, type TarMember } from "./members.js";
import { recordCache } from "./pax-header.js";

export interface TarIndex {
  readonly members: readonly TarMember[];
  /** Where the last complete member ends. */
  readonly membersEnd: number;
  /** The length of the tar stream, or null for one that was salvaged and has no sound end. */
  readonly length: number | null;
  /** There is data after the end marker. */
  readonly hasMore?: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

export async function indexTar(stream: Source, context: Context): Promise<TarIndex> {
  const source = readAhead(stream);
  const inherited = new Map<string, Uint8Array>();
  const members: TarMember[] = [];
  const keepIfRoom = recordCache();
  let membersEnd = 0;
  try {
    for (;;) {
      const stated = await readMember(source, membersEnd, inherited, context);
      if (typeof stated === "number") return { members, membersEnd, ...(await readEnding(source, membersEnd, stated)) };
      const member = await withTrueEnd(source, stated);
      member.pax.forEach(keepIfRoom);
      checkLimit(context.limits, "entries", members.push(member));
      context.checkExpansion(members.length * COST.entry);
      context.checkAborted();
      membersEnd = member.end;
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (!context.options.salvage) {
      throw new FormatError(error.code, error.message, error.details, "salvage");
    }
    const message = `salvaged ${plural(members.length, "complete member")}; after them, ${error.message}`;
    return { members, membersEnd, length: null, diagnostics: [warning("archive.salvaged", null, message)] };
  }
}

/** Throws unless the member is whole. `umoci insert` ends a layer with the last byte of data, and no padding. */
async function withTrueEnd(source: Source, member: TarMember): Promise<TarMember> {
  const dataEnd = member.dataAt + member.storedSize;
  const { length } = await source.read(dataEnd - 1, member.end - dataEnd + 1);
  if (length === 1 && dataEnd < member.end) return { ...member, end: dataEnd };
  if (length <= member.end - dataEnd) await readExactly(source, member.end - 1, 1);
  return member;
}

/** Reads on to the very end, which also has gzip check its CRC. */
async function readEnding(
  source: Source,
  membersEnd: number,
  start: number,
): Promise<Pick<TarIndex, "length" | "hasMore" | "diagnostics">> {
  const diagnostics: Diagnostic[] = [];
  const lastHeaders = decodeBinary(await source.read(membersEnd, start - membersEnd));
  if (lastHeaders.includes(".xattr."))
    diagnostics.push(
      warning("archive.trailing", null, "it ends with attributes of no member, which are not looked into"),
    );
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
      diagnose("error", null, {
        code: "archive.joined",
        message: "there is more data after its end marker, which is not looked into",
      }),
    );
  return { length, hasMore: !blank, diagnostics };
}
