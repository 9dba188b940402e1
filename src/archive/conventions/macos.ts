// macOS: `._NAME`, beside the file or in a `__MACOSX` tree.
import { baseName, folderOf, tidyPath } from "../../base/paths.js";
import { headerState } from "../probe.js";
import type { Convention } from "./convention.js";

const MACOSX_SEGMENT = /(?:^|\/)__MACOSX(?:\/|$)/i;
const DOT_UNDERSCORE = /(?:^|\/)\._[^/]*$/;
const USUAL_HEADER = /^__MACOSX\/((?:[^/]+\/)*)\._([^/]*)$/;

/** Whether the path is, or is inside, a `__MACOSX` folder at any depth and in any letter case. */
export function inMacosxFolder(path: string): boolean {
  return MACOSX_SEGMENT.test(path);
}

export function isDotUnderscore(path: string): boolean {
  return DOT_UNDERSCORE.test(path);
}

/** Whether `header` is where Finder puts the header of `file`. If so, `file` is its `macosTarget`, and this is quicker. */
export function isFindersHeaderOf(file: string, header: string): boolean {
  const nameAt = file.lastIndexOf("/") + 1;
  return header === `__MACOSX/${file.slice(0, nameAt)}._${file.slice(nameAt)}` && !inMacosxFolder(file);
}

/** The path that `folder/._name` describes. */
export function macosTarget(path: string): string {
  const usual = USUAL_HEADER.exec(path);
  if (usual && !inMacosxFolder(usual[1] as string)) return tidyPath(`${usual[1]}${usual[2]}`);
  return tidyPath(folderOf(path).replace(/(?<=^|\/)__MACOSX\//gi, "") + baseName(path).slice(2));
}

export const macos: Convention = {
  claims: (path) => (isDotUnderscore(path) ? [["header", macosTarget(path)]] : []),
  accepts({ target }, { path, loaded, paths }) {
    const state = headerState(loaded);
    if (state === "header" || state === "other") return state === "header";
    return inMacosxFolder(path) || (state === "unreadable" && paths.has(target));
  },
  beside: (name) => [`._${name}`],
};
