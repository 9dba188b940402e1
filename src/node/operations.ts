// What `zipfork/node` adds to the operations, with their arguments checked as in `api/operations.ts`.
import { checkArchive, type Listed, opener, writer } from "../api/checked.js";
import { checkOptions } from "../api/options.js";
import { UsageError } from "../base/errors.js";
import { hasMethod, kindOf } from "../base/words.js";
import { StripPlan } from "../ops/strip/plan.js";
import { open as openAnything } from "./input/open.js";
import { writeFile as fillFile, type WriteOptions } from "./output/file.js";
import { writeFolder as fillFolder } from "./output/folder.js";
import { writeInPlace as replaceInput } from "./output/in-place.js";
import { pack as packArchive } from "./output/pack.js";

/** For `(path, produce, options)`. */
function pathWriter<F extends typeof fillFile | typeof fillFolder>(name: string, write: Listed<"writeFile", F>): F {
  const checked = async (path: string, produce: never, given: unknown) => {
    if (typeof path !== "string")
      throw new UsageError("usage.output", `${name} takes a path as a string, but was given ${kindOf(path)}`);
    if (typeof produce !== "function") {
      const wanted = `${name} takes a function that writes, such as (target) => extract(archive, target)`;
      throw new UsageError("usage.target", `${wanted}, but was given ${kindOf(produce)}`);
    }
    const options: WriteOptions = checkOptions("writeFile", given);
    if (options.input) checkArchive(`"input"`, options.input);
    return write(path, produce, options);
  };
  return checked as F;
}

export const open = /* @__PURE__ */ opener(openAnything);
export const pack = /* @__PURE__ */ writer("pack", packArchive, "sink");
export const writeFile = /* @__PURE__ */ pathWriter("writeFile", fillFile);
export const writeFolder = /* @__PURE__ */ pathWriter("writeFolder", fillFolder);

/**
 * Carries out a plan on the input itself, unless that would lose content or break a seal in or around it. An archive is
 * either left as it was or wholly replaced. A clean input is not touched.
 */
export const writeInPlace = async (plan: StripPlan): Promise<void> => {
  if (plan instanceof StripPlan) return replaceInput(plan);
  const way = hasMethod(plan, "then") ? "await it first" : "pass it the result of await planStrip(archive)";
  throw new UsageError("usage.plan", `writeInPlace takes a plan, but was given ${kindOf(plan)}; ${way}`);
};
