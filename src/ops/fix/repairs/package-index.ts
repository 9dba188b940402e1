import { toNfc } from "../../../base/paths.js";
import { plural } from "../../../base/words.js";
import { SealedInput } from "../../seals/input.js";
import { ListSeal, spliced } from "../../seals/list.js";
import { sealsOf } from "../../seals/table.js";
import type { Mending } from "../mending.js";

/**
 * Takes the junk that an earlier cleaning removed out of a package's index. The index is a seal, so what this cleaning
 * does is put in later, and only counted here.
 */
export async function updateIndexes(mending: Mending): Promise<void> {
  const { found, contents } = mending;
  const { draft } = contents;
  if (!found) return;
  const input = new SealedInput(draft.archive, draft.paths);
  for (const list of await sealsOf(input, (entry) => draft.removed[entry] === 1)) {
    if (!(list instanceof ListSeal) || list.file.kind !== "package-index") continue;
    const { marker, text, listings } = list.file;
    if (draft.renewed.some(({ path }) => path === toNfc(marker.path))) continue;
    const missing = list.withoutMissingJunk();
    const changed = listings.filter(({ path, whole, digest }) => {
      const entry = input.find(path) ?? -1;
      return draft.removed[entry] ? whole : digest && draft.replaced.has(entry);
    });
    const count = missing.length + new Set(changed.map(({ path }) => path)).size;
    if (missing.length > 0) mending.replaced.set(marker.entry, async () => spliced(text, missing));
    const files = `${plural(count, "file")} that cleaning removes or changes`;
    const message = `it lists ${files}, and ${found.kind.readers} expect the list to be true`;
    if (count > 0) mending.report("package-index", [marker.entry], message);
  }
}
