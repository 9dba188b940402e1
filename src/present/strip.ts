import { plural } from "../base/words.js";
import { NEEDS_NESTED, type Remaining, type StripSummary } from "../ops/strip/draft.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { counted, joined, type Part } from "./phrases.js";
import { withRemedy } from "./remedies.js";

/** Such as "removed 3 headers, 1 .DS_Store file". The wording may improve from release to release. */
export function describeStrip(summary: StripSummary, tense: "done" | "planned"): string {
  const removed = joined(
    counted(summary.headers, "header"),
    counted(summary.sidecars, "sidecar"),
    counted(summary.forks, "resource fork"),
    counted(summary.attributes, "attribute"),
    counted(summary.dsStores, ".DS_Store file"),
    counted(summary.iconFiles, "folder icon"),
    counted(summary.folders, summary.sidecars ? "metadata folder" : "__MACOSX folder"),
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

function describeRemaining({ headers, junkFiles, sidecars, wrappers, withAttributes }: Remaining): Part[] {
  const kept = joined(
    counted(headers, "header"),
    counted(junkFiles, "Finder file"),
    counted(wrappers, "wrapper"),
    counted(withAttributes, "file's attributes", "files' attributes"),
  );
  return [
    kept && `${kept} kept`,
    sidecars > 0 &&
      `${plural(sidecars, "older sidecar")} kept (--also sidecars removes ${sidecars > 1 ? "them" : "it"})`,
  ];
}

const MOST_NAMED = 3;

function describeRenewed({ renewed }: StripPlan, tense: "done" | "planned"): Part {
  const names = renewed.slice(0, MOST_NAMED).map(({ kind, path }) => {
    if (kind === "image") return `the digests of the image${path ? ` in ${path}` : ""}`;
    return kind === "alignment" ? `the alignment${path ? ` of ${path}` : ""}` : path;
  });
  const rest = renewed.length > MOST_NAMED ? ` and ${plural(renewed.length - MOST_NAMED, "other")}` : "";
  return names.length > 0 && `${tense === "done" ? "renewed" : "would renew"} ${names.join(", ")}${rest}`;
}

function describeUnread({ unread, diagnostics }: StripPlan): Part[] {
  const others = unread.filter(({ code }) => code !== NEEDS_NESTED);
  const inner = unread.length - others.length;
  const names = others.slice(0, MOST_NAMED).map(({ path }) => path ?? "a part of the archive");
  const rest = others.length > MOST_NAMED ? ` and ${plural(others.length - MOST_NAMED, "other")}` : "";
  const [first] = others;
  const isSaidAlready = diagnostics.some(({ code, path }) => code === first?.code && path === first.path);
  const isLocked = others.some(({ code }) => code === "password.needed");
  const why = isLocked
    ? " (--password opens what is encrypted)"
    : first && others.length === 1 && !isSaidAlready
      ? ` (${withRemedy(first)})`
      : "";
  return [
    inner > 0 && `${plural(inner, "inner archive needs", "inner archives need")} --nested`,
    first && `not read: ${names.join(", ")}${rest}${why}`,
  ];
}

/** What a plan removes, what it leaves, and what it did not read. Only an input with none of these is called clean. */
export function describeOutcome(plan: StripPlan, tense: "done" | "planned"): string {
  if (plan.isClean) return "already clean";
  const { changed, summary, remaining, unwrappedName } = plan;
  const unwrapping =
    unwrappedName !== null && `${tense === "done" ? "unwrapped" : "would unwrap"} it to the data of "${unwrappedName}"`;
  const removal = changed
    ? [
        unwrapping,
        describeStrip(summary, tense),
        describeRenewed(plan, tense),
        `${plural(summary.keptFiles, "file")} kept`,
      ]
    : ["nothing to remove"];
  return [...removal, ...describeRemaining(remaining), ...describeUnread(plan)].filter(Boolean).join("; ");
}
