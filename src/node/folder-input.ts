import { accessSync, constants, lstatSync } from "node:fs";
import { sep } from "node:path";
import type { Context } from "../base/context.js";
import { type Diagnostic, diagnose } from "../base/diagnostics.js";
import { attempt, ZipforkError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { encodePath, hasRawBytes } from "../base/paths.js";
import { pause } from "../base/pause.js";
import { decodeMacRoman } from "../base/text.js";
import { namesIn, realPath, statOf, systemPath } from "./disk.js";
import { type DiskFile, diskFile } from "./disk-file.js";
import { FolderTable, ListedFolder, type Parent } from "./folder-table.js";
import { reading } from "./io-errors.js";
import { twinsInMacosx } from "./loose-input.js";
import { loadNativeXattrs } from "./native-xattrs.js";
import { isLeftover, LEFTOVER } from "./temporary.js";

/**
 * The entries to list, by their paths in the folder. A file that is `apart` is an input of its own. A folder that is
 * `contents-only` gets no entry, because it holds more than is listed.
 */
export type FolderPart = Map<string, "listed" | "apart" | "contents-only">;

const ATTRIBUTES_UNREAD: Diagnostic = {
  code: "folder.attributes-unread",
  severity: "warning",
  path: null,
  message: "its files' own attributes and forks are not read, since the package @napi-rs/xattr could not be loaded",
};

/**
 * Lists a folder and everything in it, sorted, without following links. Each file or folder that cannot be read has an
 * error among the diagnostics, so that nothing is later concluded from the absence of its data or attributes.
 */
export async function listFolder(
  root: string,
  prefix: string,
  context: Context,
  part?: FolderPart,
): Promise<ListedFolder> {
  const native = await loadNativeXattrs();
  const table = new FolderTable(native);
  const diagnostics: Diagnostic[] = native || process.platform === "win32" ? [] : [ATTRIBUTES_UNREAD];
  // Old server shares have Mac Roman names.
  const asText = (name: string): string =>
    hasRawBytes(name) ? (context.decode ?? decodeMacRoman)(encodePath(name)) : name;

  /** Lists one entry, and returns the names inside it. Only the top folder, which has no parent, needs `top`. */
  const add = (parent: Parent, own: string, top?: string): string[] => {
    const path = top ?? parent.path + own;
    const role = part?.get(parent.nameOnDisk + own);
    const stats = lstatSync(systemPath(path));
    const whole = (): DiskFile => ({
      ...diskFile(parent.name + asText(own), path, stats, native, parent.nameOnDisk + own),
      isApart: role === "apart",
    });
    const isOrdinary = !top && role !== "apart" && !stats.isSymbolicLink() && !hasRawBytes(path);
    const other = isOrdinary ? null : whole();
    try {
      if (stats.isFile()) accessSync(systemPath(path), constants.R_OK);
      if (other && hasRawBytes(path)) other.xattrs?.();
      const children = stats.isDirectory() ? namesIn(path) : [];
      if (role === "contents-only") return children;
      if (other) table.addOther(other);
      else table.addOrdinary(parent, own, stats);
      if (stats.nlink > 1 && stats.isFile() && !other) table.noteLinked(stats);
      return children;
    } catch (error) {
      table.addOther({ ...(other ?? whole()), xattrs: undefined });
      throw error;
    }
  };
  /** The same for a `__MACOSX` outside the folder, of which only the headers belong to the input. */
  const addHeader = (parent: Parent, own: string): string[] => {
    const stats = lstatSync(systemPath(parent.path + own));
    if (stats.isDirectory()) return namesIn(parent.path + own);
    return stats.isFile() && own.startsWith("._") ? add(parent, own) : [];
  };
  const inside = ({ name, nameOnDisk }: Parent, own: string, path: string): Parent => ({
    path: path + sep,
    name: `${name}${asText(own)}/`,
    nameOnDisk: `${nameOnDisk}${own}/`,
  });
  const visit = async (parent: Parent, names: readonly string[], addOne = add): Promise<void> => {
    for (const own of names) {
      if (part && !part.has(parent.nameOnDisk + own)) continue;
      if (isLeftover(own)) {
        diagnostics.push(diagnose("warning", parent.name + own, LEFTOVER));
        continue;
      }
      await pause();
      context.checkAborted();
      const children = attempt(() => reading(() => addOne(parent, own)));
      checkLimit(context.limits, "entries", table.length);
      if (children instanceof ZipforkError) diagnostics.push(diagnose("error", parent.name + asText(own), children));
      else if (children.length > 0) await visit(inside(parent, own, parent.path + own), children, addOne);
    }
  };
  const outside: Parent = { path: root + sep, name: "", nameOnDisk: "" };
  const names = reading(() => (prefix ? add(outside, prefix, `${root}${sep}.`) : namesIn(root)));
  await visit(prefix ? inside(outside, prefix, root) : outside, names);
  const above = part ? undefined : headersAbove(root);
  const name = prefix ? `__MACOSX/${prefix}/` : "__MACOSX/";
  if (above)
    await visit(
      { path: above + sep, name, nameOnDisk: name },
      reading(() => namesIn(above)),
      addHeader,
    );
  return new ListedFolder(table, diagnostics);
}

/** Info-ZIP unpacks a Finder ZIP into the folder and, beside that, a `__MACOSX` with its headers. No link leads there. */
function headersAbove(root: string): string | undefined {
  return reading(() =>
    twinsInMacosx(realPath(root)).find((path) => statOf(path)?.isDirectory() && realPath(path) === path),
  );
}
