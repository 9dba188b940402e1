import { plural } from "../base/words.js";
import type { FinishedFile, RecoverSummary } from "../ops/recover/recover.js";
import type { RecoveredKind } from "../resources/types.js";
import { counted, joined } from "./phrases.js";

/** In the order in which a summary names them. */
const RECOVERED_NOUNS: Readonly<Record<RecoveredKind, string>> = {
  movie: "movie",
  document: "document",
  font: "font",
  sound: "sound",
  picture: "picture",
  text: "text",
  link: "link",
  icon: "icon",
  metrics: "metrics file",
};

/** Whole documents, then the other files by kind, and last the second forms of things, such as a `.pict` or `.pfb`. */
export function mostWantedFirst(files: readonly FinishedFile[]): FinishedFile[] {
  const kinds = Object.keys(RECOVERED_NOUNS);
  const rankOf = ({ kind, whole, companion }: FinishedFile): number =>
    companion ? kinds.length : whole ? -1 : kinds.indexOf(kind);
  return files.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** Such as "recovered 16 fonts, 3 icons". The wording may improve from release to release. */
export function describeRecovery({ recovered, raw, unconverted, failed }: RecoverSummary): string {
  const kinds = Object.entries(RECOVERED_NOUNS).map(([kind, noun]) => counted(recovered[kind as RecoveredKind], noun));
  const rawCount = [...raw.values()].reduce((sum, count) => sum + count, 0);
  const types = [...raw.keys()].map((type) => type.trimEnd());
  const parts = [
    joined(...kinds) && `recovered ${joined(...kinds)}`,
    rawCount > 0 &&
      `${plural(rawCount, "resource")} written raw (${joined(...types.slice(0, 8), types.length > 8 && "…")})`,
    unconverted > 0 && `${plural(unconverted, "resource")} not converted, or not fully`,
    failed > 0 && `${plural(failed, "item")} could not be read`,
  ];
  return parts.filter(Boolean).join("; ") || "there are no resources to recover";
}
