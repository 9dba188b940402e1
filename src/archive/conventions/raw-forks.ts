import { looksLikeResourceFork } from "../../formats/resource-map/resource-fork.js";
import type { InputView, Sidecar } from "./convention.js";

/**
 * Leaves out the files that are named like a raw fork but are not one. A fork need not be a resource map, but then only another
 * sidecar of the same convention, such as the Finder Info, tells it from an ordinary file.
 */
export async function withRealForks(own: readonly Sidecar[], view: InputView): Promise<Sidecar[]> {
  const vouchedFor = new Set(own.filter(({ content }) => content !== "fork").map(({ target }) => target));
  const isReal = async (fork: Sidecar): Promise<boolean> =>
    vouchedFor.has(fork.target) ||
    (view.size(fork) === 0 && view.paths.has(fork.target)) ||
    looksLikeResourceFork(await view.head(fork), view.size(fork));
  const confirmed: Sidecar[] = [];
  for (const sidecar of own) if (sidecar.content !== "fork" || (await isReal(sidecar))) confirmed.push(sidecar);
  return confirmed;
}
