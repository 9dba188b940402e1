// Unpacking renews nothing, so a bag or a list of checksums stays true only if the junk that it names comes out too.
import type { PathIndex } from "../../archive/path-index.js";
import { eachInSteps } from "../../base/context.js";
import { hasMacName } from "../junk.js";
import { SealedInput } from "../seals/input.js";
import { ListSeal } from "../seals/list.js";
import { sealsOf } from "../seals/table.js";

/** By its path as stored, each entry with a name like junk's that such a list names, and the list. */
export type ListedJunk = ReadonlyMap<string, { readonly entry: number; readonly list: string }>;

export async function listedJunkIn(paths: PathIndex): Promise<ListedJunk> {
  const { container, context } = paths;
  const input = new SealedInput({ name: "", container, context }, paths);
  const junk = new Map<string, { entry: number; list: string }>();
  for (const seal of await sealsOf(input)) {
    if (!(seal instanceof ListSeal) || seal.file.kind === "package-index") continue;
    await eachInSteps(context, seal.file.listings, ({ path }) => {
      const entry = hasMacName(path) ? input.find(path) : undefined;
      if (entry !== undefined) junk.set(paths.at(entry), { entry, list: seal.file.marker.path });
    });
  }
  return junk;
}
