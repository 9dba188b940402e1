import { plural } from "../base/words.js";
import { type FixPlan, repairsAfter } from "../ops/fix/fix.js";
import { KINDS } from "../ops/packages/kinds.js";
import type { StripPlan } from "../ops/strip/plan.js";
import { describeOutcome } from "./strip.js";

/** What the input is taken for, what is removed, and how many faults `describeRepairs` has a line for. */
export function describeFix(plan: FixPlan, tense: "done" | "planned"): string {
  const { length } = plan.draft.repairs;
  const canRepair = plan.draft.archive.container.rewriter?.headers !== undefined;
  const repairs = `${tense === "done" ? "made" : "needs"} ${plural(length, "repair")}`;
  const parts = [
    plan.kind && KINDS[plan.kind].title,
    describeOutcome(plan, tense),
    length > 0 ? repairs : canRepair && "nothing to repair",
  ];
  return parts.filter(Boolean).join("; ");
}

/** A line for each fault: where it is, what is wrong, and who would refuse it. */
export function describeRepairs({ draft }: FixPlan): string[] {
  return draft.repairs.map(({ code, message, count, entries }) => {
    const [first] = entries();
    const others = count > 1 ? ` and ${plural(count - 1, "other")}` : "";
    return `${first?.path}${others}: ${message} (${code})`;
  });
}

/** One line for after `strip`, where `fix` would do more for a package of a known kind. */
export async function suggestFix(plan: StripPlan): Promise<string | null> {
  const more = await repairsAfter(plan);
  if (!more) return null;
  const { title, readers } = KINDS[more.kind];
  return `it is ${title} that ${readers} may still refuse; zipfork fix repairs it (${more.codes.join(", ")})`;
}
