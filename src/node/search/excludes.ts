// The patterns of --exclude.
import { sep } from "node:path";
import { baseName, tidyPath, toNfc } from "../../base/paths.js";
import { globMatcher } from "../../ops/globs.js";

/** Whether a path, or a folder above it, is to be left out. */
export type Excludes = (path: string) => boolean;

const withSlashes = (path: string): string => tidyPath(toNfc(path.replaceAll(sep, "/")));

/** A pattern with no slash in it matches a name in any folder. Any other has to match from the start of the path. */
export async function excludesFrom(patterns: readonly string[]): Promise<Excludes> {
  const tests = await Promise.all(
    patterns.map(async (pattern) => {
      const matches = await globMatcher(withSlashes(pattern), { slashIsOrdinary: false });
      const isName = !pattern.replaceAll(sep, "/").slice(0, -1).includes("/");
      return (path: string) => matches(isName ? baseName(path) : path);
    }),
  );
  if (tests.length === 0) return () => false;
  return (path) => {
    const names = withSlashes(path).split("/");
    return names.some((name, at) => name !== "" && tests.some((test) => test(names.slice(0, at + 1).join("/"))));
  };
}
