// Makes ISO 9660 and UDF images with genisoimage.

import { symlinkSync } from "node:fs";
import { workspace } from "./cli.js";

/** `links` has the target of each symbolic link, by its path. */
export function disc(files, flags, links = {}) {
  const { tool, path } = workspace(files);
  for (const [name, target] of Object.entries(links)) symlinkSync(target, path(name));
  const { status, bytes, err } = tool("genisoimage", [
    "-quiet",
    "-input-charset",
    "utf-8",
    "-V",
    "My Disc",
    ...flags,
    ".",
  ]);
  if (status !== 0) throw new Error(err);
  return new Uint8Array(bytes);
}
