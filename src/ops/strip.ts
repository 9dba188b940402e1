import type { Archive } from "../archive/archive.js";
import { StripPlan } from "./rewrite/plan.js";
import type { StripOptions } from "./rewrite/selection.js";
import { draftPlan } from "./rewrite/steps.js";
import type { Target } from "./write/destination.js";

/** Works out what `strip` would remove and what that would lose, and writes nothing. */
export async function planStrip(archive: Archive, options: StripOptions = {}): Promise<StripPlan> {
  return new StripPlan(await draftPlan(archive, options));
}

/**
 * Writes the input without its Mac metadata. What stays is copied raw. Rejects with a `ContentLossError`, before
 * writing anything, where a file would lose content.
 */
export async function strip(archive: Archive, target: Target, options: StripOptions = {}): Promise<StripPlan> {
  const plan = await planStrip(archive, options);
  await plan.write(target);
  return plan;
}
