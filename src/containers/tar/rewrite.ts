import { paddingFor } from "../../base/bytes.js";
import { Output, pull, type Sink } from "../../base/sink.js";
import { readExactly } from "../../base/source.js";
import type { Edits } from "../container.js";
import type { TarContainer } from "./container.js";
import { BLOCK, editHeader } from "./header.js";
import type { TarMember } from "./members.js";
import { encodePax, isBsdRecord, type PaxRecord, xattrName } from "./pax.js";

const NO_OWNER = { uid: 0, gid: 0, user: null, group: null } as const;

/** Copies a tar with `edits`, compressed as it was. An untouched member is copied raw. */
export async function rewriteTar(tar: TarContainer, edits: Edits, sink: Sink): Promise<void> {
  if (tar.format === "tar") return writeMembers(tar, edits, sink);
  const members = pull((inner) => writeMembers(tar, edits, inner));
  for await (const chunk of tar.context.engine.deflate(members, "gzip")) await sink(chunk);
}

async function writeMembers(tar: TarContainer, edits: Edits, sink: Sink): Promise<void> {
  const { source, index, context } = tar;
  const output = new Output(sink);
  let cursor = 0;
  /** Copies everything up to `start` as it is, then passes over everything up to `end`. */
  const cut = async (start: number, end: number): Promise<void> => {
    await output.copy(source, cursor, start, (at) => context.progress("writing", at, index.membersEnd));
    cursor = end;
  };
  const headerAt = (offset: number): Promise<Uint8Array> => readExactly(source, offset, BLOCK);
  const pad = (): Promise<void> => output.write(new Uint8Array(paddingFor(output.position, BLOCK)));
  const owner = edits.removeOwners ? NO_OWNER : {};

  for (const [at, member] of index.members.entries()) {
    if (edits.removed[at]) {
      await cut(member.start, member.end);
      continue;
    }
    const data = await edits.replaced.get(at)?.();
    for (const { start, end, records } of member.pax) {
      const kept = records.filter(
        (record) => !isRemoved(record, records, edits, at) && !(data && describesOldData(record)),
      );
      if (kept.length === records.length && !edits.removeOwners) continue;
      await cut(start, end);
      if (kept.length === 0) continue;
      const body = encodePax(kept);
      await output.write(editHeader(await headerAt(start), { ...owner, size: body.length }));
      await output.write(body);
      await pad();
    }
    if (!data && !edits.removeOwners) continue;
    await cut(member.headerAt, data ? member.end : member.headerAt + BLOCK);
    await output.write(
      editHeader(await headerAt(member.headerAt), { ...owner, ...(data && asPlainFile(member, data.size)) }),
    );
    if (data) await output.copy(data, 0, data.size).then(pad);
  }
  // With no member left, only an end marker of the usual size tells readers that it is a tar.
  const isEmpty = output.position === 0 && cursor === index.membersEnd && !index.hasMore;
  const end = isEmpty ? null : index.length;
  await cut(end ?? index.membersEnd, 0);
  if (end === null) await output.write(new Uint8Array(2 * BLOCK));
  await output.flush();
}

function isRemoved(record: PaxRecord, all: readonly PaxRecord[], edits: Edits, index: number): boolean {
  if (edits.removeOwners && /^[ug](id|name)$/.test(record.key)) return true;
  if (edits.removeBsdRecords && isBsdRecord(record, all)) return true;
  return edits.removedXattrs.get(index)?.has(xattrName(record.key) ?? "") ?? false;
}

function describesOldData({ key }: PaxRecord): boolean {
  return key === "size" || key === "linkpath" || key.startsWith("GNU.sparse.");
}

/** A hard link that gets data of its own is a link no more. An empty type field means a plain file. */
function asPlainFile(member: TarMember, size: number): Parameters<typeof editHeader>[1] {
  return member.isHardLink ? { size, type: null, linkName: null } : { size };
}
