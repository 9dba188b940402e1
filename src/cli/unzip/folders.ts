// The folder that each input of `unzip` is unpacked into.
import { basename, dirname, join } from "node:path";
import { absolutePath, statOf } from "../../node/for-command.js";
import { splitArchiveName } from "../../present/file-names.js";

export function stemOf(input: string): string {
  if (input === "-") return "stdin";
  const name = basename(absolutePath(input));
  const [stem] = statOf(input)?.isDirectory() ? [name] : splitArchiveName(name);
  // The stem of "...zip" would lead to the folder above.
  return /^\.*$/.test(stem) ? name : stem;
}

/** Two names that some file system takes for the same are the same here, so that a command works alike everywhere. */
function keyOf(path: string): string {
  return absolutePath(path).normalize("NFC").toLowerCase();
}

/**
 * `STEM` in `parent`, or else beside the input. Where another input has that folder, or a file has its name, it is
 * `STEM (2)` and so on. A folder that is there already is used again, so a second run makes no second copy.
 */
export function foldersFor(inputs: readonly string[], parent: string | undefined): string[] {
  const taken = new Set<string>();
  const claim = (path: string): boolean => {
    if (taken.has(keyOf(path)) || statOf(path)?.isDirectory() === false) return false;
    taken.add(keyOf(path));
    return true;
  };
  const beside = (input: string): string =>
    dirname(input === "-" || basename(input) === basename(absolutePath(input)) ? input : absolutePath(input));
  const wanted = inputs.map((input) => join(parent ?? beside(input), stemOf(input)));
  // These go first, so that "a (2).zip" keeps its own name when there are two of "a".
  const isFree = wanted.map(claim);
  const attempts = new Map<string, number>();
  return wanted.map((path, at) => {
    if (isFree[at]) return path;
    let attempt = attempts.get(keyOf(path)) ?? 2;
    while (!claim(`${path} (${attempt})`)) attempt++;
    attempts.set(keyOf(path), attempt + 1);
    return `${path} (${attempt})`;
  });
}

/** Whether no input or output lies in one of the outputs, so that they can be written at once. */
export function areApart(inputs: readonly string[], outputs: readonly string[]): boolean {
  const folders = new Set(outputs.map(keyOf));
  const liesInOne = (path: string): boolean =>
    dirname(path) !== path && (folders.has(dirname(path)) || liesInOne(dirname(path)));
  return ![...inputs, ...outputs].map(keyOf).some(liesInOne);
}
