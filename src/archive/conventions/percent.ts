// Unix and NFS, after Apple's specification: `%NAME`.
import { baseName, encodePath, folderOf, tidyPath } from "../../base/paths.js";
import { ROOT_HEADER } from "../../formats/apple/foreign-names.js";
import type { Convention, InputView, Sidecar } from "./convention.js";
import { withDataFiles } from "./data-file.js";

/** A/UX drops the last character of a header's name that would pass the limit: 14 bytes on System V, 255 on BSD. */
const isAtLimit = (name: string): boolean => [14, 255].includes(encodePath(name).length);
const withoutLast = (path: string): string => path.slice(0, -1);

function fitting({ target, index }: Sidecar, { paths }: InputView): readonly number[] {
  const exact = paths.find(target);
  return isAtLimit(baseName(paths.at(index))) ? [...exact, ...paths.findBy(withoutLast, target)] : [];
}

function atRootIfMeant(header: Sidecar, { paths }: InputView): Sidecar {
  const isRoot = baseName(paths.at(header.index)) === ROOT_HEADER && !paths.has(header.target);
  return isRoot ? { ...header, target: tidyPath(folderOf(header.target)) } : header;
}

export const percent: Convention = {
  segment: /%/,
  claims: (path) => (/^%./s.test(baseName(path)) ? [["header", folderOf(path) + baseName(path).slice(1)]] : []),
  async confirm(own, view) {
    const headers = await withDataFiles(own, view, (header) => fitting(header, view));
    return headers.map((header) => atRootIfMeant(header, view));
  },
  beside: (name) => [`%${name}`],
  nearby(name, list) {
    if (!isAtLimit(name)) return [];
    const start = name.startsWith("%") ? name.slice(1) : withoutLast(name);
    return [`%${start}`, start, ...list("").filter((other) => withoutLast(other) === start)];
  },
};
