import { plural } from "../base/words.js";
import type { FinishedFile, RecoverSummary } from "../ops/recover/recover.js";
import type { RecoveredKind } from "../resources/types.js";
import { counted, joined } from "./phrases.js";

/** In the order in which a summary names them. */
const RECOVERED_NOUNS: Readonly<Record<RecoveredKind, string>> = {
  movie: "movie",
  document: "document",
  font: "font",
  metrics: "metrics file",
  icon: "icon",
  picture: "picture",
  sound: "sound",
  text: "text",
  link: "link",
};

/** Whole documents, then fonts, then the other files, and last the second forms of things, such as a `.pict`. */
export function mostWantedFirst(files: readonly FinishedFile[]): FinishedFile[] {
  const rankOf = ({ kind, whole, companion }: FinishedFile): number =>
    companion ? 3 : whole ? 0 : kind === "font" ? 1 : 2;
  return files.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** Such as "recovered 16 fonts, 3 icons". `wayToMerge` is the front end's way to keep a file whole. */
export function describeRecovery(summary: RecoverSummary, wayToMerge: string): string {
  const { recovered, raw, unconverted, failed, needMerge } = summary;
  const kinds = Object.entries(RECOVERED_NOUNS).map(([kind, noun]) => counted(recovered[kind as RecoveredKind], noun));
  const rawCount = [...raw.values()].reduce((sum, count) => sum + count, 0);
  const types = [...raw.keys()].map((type) => type.trimEnd());
  const parts = [
    joined(...kinds) && `recovered ${joined(...kinds)}`,
    rawCount > 0 &&
      `${plural(rawCount, "resource")} written raw (${joined(...types.slice(0, 8), types.length > 8 && "…")})`,
    unconverted > 0 && `${plural(unconverted, "resource")} not converted, or not fully`,
    needMerge.length && `${plural(needMerge.length, "file")} not given back whole (${wayToMerge})`,
    failed > 0 && `${plural(failed, "item")} could not be read`,
  ];
  return parts.filter(Boolean).join("; ") || "there are no resources to recover";
}
