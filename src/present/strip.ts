import type { StripSummary } from "../ops/strip/draft.js";
import { counted, joined } from "./phrases.js";

/** Such as "removed 3 headers, 1 .DS_Store file". The wording may improve from release to release. */
export function describeStrip(summary: StripSummary, tense: "done" | "planned"): string {
  const removed = joined(
    counted(summary.headers, "header"),
    counted(summary.forks, "resource fork"),
    counted(summary.attributes, "attribute"),
    counted(summary.dsStores, ".DS_Store file"),
    counted(summary.iconFiles, "folder icon"),
    counted(summary.folders, "__MACOSX folder"),
    counted(summary.volumeEntries, "volume entry", "volume entries"),
  );
  const rewritten = joined(
    counted(summary.rewrittenHeaders, "header"),
    counted(summary.editedEntries, "entry record"),
    counted(summary.nestedArchives, "nested archive"),
  );
  const [remove, rewrite] = tense === "done" ? ["removed", "rewrote"] : ["would remove", "would rewrite"];
  return [removed && `${remove} ${removed}`, rewritten && `${rewrite} ${rewritten}`].filter(Boolean).join("; ");
}
