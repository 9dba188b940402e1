// The command's arguments, as the user meant them.
import { readFileSync } from "node:fs";
import { parse, sep } from "node:path";
import { decodePath, toNfc } from "../base/paths.js";
import { globMatcher, hasWildcards } from "../ops/globs.js";
import { exists, linkStatOf, namesIn } from "./disk.js";

const IS_WINDOWS = process.platform === "win32";

/** Node turns bytes that are not UTF-8 into U+FFFD. Linux, the one system that allows such paths, keeps the originals. */
export function commandArguments(): string[] {
  const given = process.argv.slice(2);
  if (!given.some((argument) => argument.includes("\ufffd")) || !exists("/proc/self/cmdline")) return given;
  return decodePath(readFileSync("/proc/self/cmdline"))
    .split("\0")
    .slice(-given.length - 1, -1);
}

/** `folder` is empty or ends in a separator. One that cannot be read has no matches, as in a shell. */
function namesOrNone(folder: string): string[] {
  try {
    return namesIn(folder || ".");
  } catch {
    return [];
  }
}

function foldersBelow(folder: string): string[] {
  const children = namesOrNone(folder).filter(
    (name) => !name.startsWith(".") && linkStatOf(folder + name)?.isDirectory(),
  );
  return [folder, ...children.flatMap((name) => foldersBelow(folder + name + sep))];
}

async function matchesIn(folders: readonly string[], segment: string): Promise<string[]> {
  if (!hasWildcards(segment)) return folders.map((folder) => folder + segment);
  const matches = await globMatcher(segment, { slashIsOrdinary: false, ignoresCase: IS_WINDOWS });
  // As in a shell, only a dot matches a leading dot, so `*.zip` passes over `._a.zip`.
  const isWanted = (name: string): boolean =>
    (segment.startsWith(".") || !name.startsWith(".")) && matches(toNfc(name));
  return folders.flatMap((folder) =>
    namesOrNone(folder)
      .filter(isWanted)
      .map((name) => folder + name),
  );
}

/** The paths that match, sorted. An argument stays as it is if a file has that exact name, or if nothing matches. */
export async function expandWildcards(argument: string): Promise<string[]> {
  if (!hasWildcards(argument) || exists(argument)) return [argument];
  const { root } = parse(argument);
  const segments = argument.slice(root.length).split(IS_WINDOWS ? /[/\\]/ : "/");
  const last = segments.pop() ?? "";
  let folders = [root];
  for (const segment of segments) {
    folders =
      segment === "**"
        ? [...new Set(folders.flatMap(foldersBelow))]
        : (await matchesIn(folders, segment)).map((folder) => folder + sep);
  }
  const paths = (await matchesIn(folders, last)).filter(exists).sort();
  // A file called "-" must not become standard input.
  return paths.length > 0 ? paths.map((path) => (path === "-" ? "./-" : path)) : [argument];
}
