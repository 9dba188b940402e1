// What cpio and ar share: a run of members, each a header and then its data, with no directory.
import type { Context } from "../../base/context.js";
import { type Diagnostic, warning } from "../../base/diagnostics.js";
import { FormatError } from "../../base/errors.js";
import { COST, checkLimit } from "../../base/limits.js";
import { decodePath, encodePath } from "../../base/paths.js";
import { BufferedSink, copySource } from "../../base/sink.js";
import { readAhead, type Source } from "../../base/source.js";
import { plural } from "../../base/words.js";
import { type ContainerFacts, type InputKind, NO_FACTS, type Owner, type Traits } from "../container.js";
import { type SourceFile, SourceList } from "../files/source-list.js";
import { changesAnything, type Edits, type Rewriter, rejectedOutput, SALVAGED } from "../rewriter.js";

export interface Member extends SourceFile {
  /** Present where the name is not UTF-8, so that `name` does not give its bytes. */
  readonly rawName?: Uint8Array;
  readonly owner: Owner;
  /** Where its header starts. */
  readonly start: number;
  readonly dataAt: number;
  /** After the padding. */
  readonly end: number;
}

export interface MemberIndex<One extends Member = Member> {
  readonly members: readonly One[];
  readonly diagnostics: readonly Diagnostic[];
  readonly isSalvaged: boolean;
}

const SMALL_READ = 2 ** 14;

/** Serves the small reads of neighbouring members from one block. */
export function withSmallReadsAhead(source: Source): Source {
  const ahead = readAhead(source);
  return {
    size: source.size,
    read: async (offset, length, scratch) =>
      length > SMALL_READ ? source.read(offset, length, scratch) : (await ahead.read(offset, length)).slice(),
  };
}

/** Gathers what a parser finds, within the limits. With `salvage`, damage only ends the list. */
export async function indexMembers<One extends Member>(
  parsed: AsyncIterable<One>,
  context: Context,
): Promise<MemberIndex<One>> {
  const members: One[] = [];
  try {
    for await (const member of parsed) {
      checkLimit(context.limits, "entries", members.push(member));
      context.checkExpansion(members.length * COST.entry);
      context.checkAborted();
    }
    return { members, diagnostics: [], isSalvaged: false };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    if (!context.options.salvage) throw new FormatError(error.code, error.message, error.details, "salvage");
    const message = `salvaged ${plural(members.length, "complete member")}; after them, ${error.message}`;
    return { members, diagnostics: [warning("archive.salvaged", null, message)], isSalvaged: true };
  }
}

export function checkWhole(name: string, dataEnd: number, source: Source): void {
  if (dataEnd > source.size) throw new FormatError("input.truncated", `it is cut short in the middle of ${name}`);
}

/** `all` has the owner of each entry. */
export function ownerFacts(all: Iterable<Owner>): ContainerFacts {
  const owners = new Map<string, Owner & { entries: number }>();
  let ownedEntries = 0;
  for (const { uid, gid, user, group } of all) {
    if (!(uid || gid || user || group)) continue;
    const key = `${uid}:${gid}:${user}:${group}`;
    const owner = owners.get(key) ?? { uid, gid, user, group, entries: 0 };
    owners.set(key, owner);
    owner.entries++;
    ownedEntries++;
  }
  return { ...NO_FACTS, owners: [...owners.values()], ownedEntries };
}

export class MemberList<One extends Member> extends SourceList<One> {
  readonly index: MemberIndex<One>;

  constructor(format: InputKind, traits: Traits, index: MemberIndex<One>) {
    super(format, traits, index.members, index.diagnostics);
    this.index = index;
  }

  oldName(index: number): Uint8Array | undefined {
    return this.stat(index).rawName;
  }

  override async facts(): Promise<ContainerFacts> {
    return ownerFacts(this.index.members.map(({ owner }) => owner));
  }
}

/** The bytes of a member's name, or of the one that it is given. */
export function nameBytes({ name, rawName }: Member, newName?: string): Uint8Array {
  return newName === undefined && rawName ? rawName : encodePath(newName ?? name);
}

/** What a format adds to `memberRewriter`. */
export interface MemberWriter {
  write(edits: Edits, output: BufferedSink): Promise<void>;
  readAgain(written: Source): Promise<MemberIndex>;
}

export function memberRewriter(source: Source, { members, isSalvaged }: MemberIndex, writer: MemberWriter): Rewriter {
  const storedName = (member: Member): string => decodePath(nameBytes(member));
  return {
    storedName: (at) => storedName(members[at] as Member),
    objections: async () => (isSalvaged ? [SALVAGED] : []),
    async write(edits, sink) {
      if (!changesAnything(edits) && !isSalvaged) return copySource(source, sink).then(() => []);
      const isCopied = (at: number): boolean => !edits.removed[at] && !edits.replaced.has(at);
      sink.checkRoom?.(members.reduce((sum, { start, end }, at) => (isCopied(at) ? sum + end - start : sum), 0));
      const output = new BufferedSink(sink);
      await writer.write(edits, output);
      await output.flush();
      return [];
    },
    async check({ removed, replaced, patch }, written) {
      const found = (await writer.readAgain(written)).members;
      let next = 0;
      for (const [at, member] of members.entries()) {
        if (removed[at]) continue;
        const copy = found[next++];
        const hasName = copy && storedName(copy) === (patch?.(at)?.name ?? storedName(member));
        if (!hasName || !(replaced.has(at) || copy.source.size === member.source.size))
          throw rejectedOutput(`${member.name} differs`);
      }
      if (next !== found.length) throw rejectedOutput(`it has ${found.length} members in place of ${next}`);
    },
  };
}
