import { joinAccents } from "../../../base/paths.js";
import { bestSpelling, Name } from "../../name-tree.js";
import { sealedSpellings } from "../../seals/settle.js";
import type { Mending } from "../mending.js";

const NOT_ASCII = /[^ -~]/;

/** The names in links' targets. A target is content, so what it points to must keep its spelling. */
async function namesInLinks(mending: Mending): Promise<Set<string>> {
  const { contents } = mending;
  const names = new Set<string>();
  for (const link of await mending.own((index) => contents.container.kind(index) === "symlink"))
    for (const name of (await contents.text(link))?.split("/") ?? []) names.add(name);
  return names;
}

/** Marks the names whose spelling a seal depends on. */
async function markRequiredSpellings(mending: Mending, top: Name): Promise<void> {
  const { lifted } = mending;
  const { listed, signedFolders } = await sealedSpellings(mending.contents.draft.paths);
  const depth = lifted.split("/").length - 1;
  const afterLifting = (path: string): string => path.split("/").slice(depth).join("/");
  for (const folder of signedFolders) top.want(afterLifting(folder.slice(0, -1))).isSigned = true;
  for (const path of listed) top.want(afterLifting(path));
}

const APART =
  "accents are stored apart from their letters, so Windows, Linux and web servers do not find the name as people type it";

/**
 * The composed names, if all the entries have the same form, and null otherwise. No two such names can become one, so
 * the usual ZIP needs no tree of all its names.
 */
function composeUniform(mending: Mending, entries: readonly number[]): Map<number, string> | null {
  const renamed = new Map<number, string>();
  let isDecomposed = true;
  for (const index of entries) {
    const path = mending.name(index);
    const composed = joinAccents(path);
    isDecomposed &&= path === path.normalize("NFD");
    if (composed !== path) renamed.set(index, composed);
    if (!isDecomposed && renamed.size > 0) return null;
  }
  return renamed;
}

export async function composeNames(mending: Mending): Promise<void> {
  const entries = await mending.own((index) => !["ascii", "unknown"].includes(mending.headers.nameEncoding(index)));
  if (entries.length === 0) return;
  const linked = await namesInLinks(mending);
  const fixed = new Name();
  await markRequiredSpellings(mending, fixed);
  const isFree = fixed.isEmpty && ![...linked].some((name) => NOT_ASCII.test(name));
  const renamed = isFree ? composeUniform(mending, entries) : null;
  if (!renamed) return respell(mending, entries, linked);
  for (const [index, name] of renamed) mending.rename(index, name);
  mending.report("name-form", [...renamed.keys()], APART, true);
}

/** Decides name by name, where some must keep their spelling or take that of the index. */
async function respell(mending: Mending, entries: readonly number[], linked: ReadonlySet<string>): Promise<void> {
  const top = new Name();
  for (const index of entries) top.store(mending.name(index));
  await markRequiredSpellings(mending, top);

  const [composed, asIndexed, twins]: [number[], number[], number[]] = [[], [], []];
  for (const index of entries) {
    const spellings: string[] = [];
    let { isSigned } = top;
    let hasTwin = false;
    const path = mending.name(index);
    top.follow(path, (name, spelling) => {
      const better = bestSpelling(spelling, name, isSigned);
      // An index may have K for the kelvin sign, and a name in ASCII might be another entry's.
      const stays = name.stored === null || linked.has(spelling) || !NOT_ASCII.test(better);
      spellings.push(stays ? spelling : better);
      hasTwin ||= name.stored === null && better !== spelling;
      isSigned ||= name.isSigned;
    });
    const renamed = spellings.join("/");
    if (hasTwin) twins.push(index);
    if (renamed === path) continue;
    mending.rename(index, renamed);
    (renamed === joinAccents(renamed) ? composed : asIndexed).push(index);
  }
  mending.report("name-form", composed, APART, true);
  mending.report(
    "name-form",
    asIndexed,
    "an index or a list of checksums spells the accents in another way, so the file is not found",
    true,
  );
  for (const index of twins)
    mending.say(
      "warning",
      "fix.twin-names",
      index,
      "another name differs from it only in how accents are stored, so both stay",
    );
}
