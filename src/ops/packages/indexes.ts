import { sealedSpellings } from "../seals/settle.js";
import type { Package } from "./kind.js";

/** The paths beyond ASCII that the seals name inside a package. */
export async function readIndexes({ contents: { draft }, root }: Package): Promise<{ listings: { path: string }[] }[]> {
  const { listed } = await sealedSpellings(draft.archive, draft.paths);
  const inside = listed.filter((path) => path.startsWith(root));
  return [{ listings: inside.map((path) => ({ path: path.slice(root.length) })) }];
}
