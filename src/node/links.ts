// Only a path that the user typed may be a link. Any other link may have come from an archive, and lead anywhere.
import { readlinkSync } from "node:fs";
import { dirname, isAbsolute, sep } from "node:path";
import { IoError } from "../base/errors.js";
import { decodePath } from "../base/paths.js";
import { absolutePath, exists, linkStatOf, realPath, systemPath } from "./disk.js";

export const IS_LINK = "a link, and nothing is written through a link";

export function inTheWay(path: string, what: string): IoError {
  return new IoError("output.exists", `${path} is in the way: it is ${what}; move it, or choose another output`, {
    path,
  });
}

/** The first link among `path` and its folders, leaving out `typed` and the folders that it lies in. */
export function linkBeyond(typed: string, path: string): string | undefined {
  const trusted = absolutePath(typed) + sep;
  const find = (at: string): string | undefined => {
    if (dirname(at) === at || trusted.startsWith(absolutePath(at) + sep)) return undefined;
    return find(dirname(at)) ?? (linkStatOf(at)?.isSymbolicLink() ? at : undefined);
  };
  return find(path);
}

/** Throws if the part of an output's path that we derived has a link in it. With no `typed`, all of it was typed. */
export function checkNoDerivedLink(path: string, typed: string | undefined): void {
  const link = typed === undefined ? undefined : linkBeyond(typed, path);
  if (link !== undefined) throw inTheWay(link, IS_LINK);
}

/** Where a path leads, also through a link to a file that is yet to be made. It must not go round in a circle. */
export function followed(path: string): string {
  if (exists(path)) return realPath(path);
  if (!linkStatOf(path)?.isSymbolicLink()) return path;
  const target = decodePath(readlinkSync(systemPath(path), "buffer"));
  return followed(isAbsolute(target) ? target : dirname(path) + sep + target);
}
