import type { KindName } from "../ops/packages/kind.js";
import { KINDS } from "../ops/packages/kinds.js";

/** What a kind of package is called, with and without its article, and who refuses one that is wrong. */
export function describeKind(name: KindName): { title: string; noun: string; readers: string } {
  const { title, readers } = KINDS[name];
  return { title, noun: title.replace(/^an? /, ""), readers };
}
