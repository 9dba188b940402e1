import { accessSync, constants, lstatSync, readlinkSync, type Stats } from "node:fs";
import { sep } from "node:path";
import { NO_BYTES } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { type Diagnostic, diagnose } from "../base/diagnostics.js";
import { attempt, ZipforkError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { encodePath, hasRawBytes } from "../base/paths.js";
import { bytesSource } from "../base/source.js";
import { decodeMacRoman } from "../base/text.js";
import type { EntryKind } from "../containers/container.js";
import { FileList, type ListedFile } from "../containers/files/file-list.js";
import type { Xattr } from "../formats/attributes/xattr.js";
import { breathe } from "./descriptors.js";
import { namesIn, systemPath } from "./disk.js";
import { FileSource } from "./file-source.js";
import { reading } from "./io-errors.js";
import { loadNativeXattrs, type NativeXattrs } from "./native-xattrs.js";

export interface DiskFile extends ListedFile {
  readonly path: string;
}

/**
 * The entries to list, by their paths in the folder. A file that is `apart` is an input of its own. A folder that is
 * `contents-only` gets no entry, because it holds more than is listed.
 */
export type FolderPart = Map<string, "listed" | "apart" | "contents-only">;

function kindOf(stats: Stats): EntryKind {
  return stats.isFile() ? "file" : stats.isDirectory() ? "directory" : stats.isSymbolicLink() ? "symlink" : "special";
}

/** Where the path is not UTF-8, reading attributes may run another program, so the result is then kept. */
function xattrReader(path: string, native: NativeXattrs): () => Xattr[] {
  let kept: Xattr[] | undefined;
  const read = (): Xattr[] => reading(() => native.read(path));
  return hasRawBytes(path) ? () => (kept ??= read()) : read;
}

export function diskFile(name: string, path: string, stats: Stats, native: NativeXattrs | null): DiskFile {
  const kind = kindOf(stats);
  const target = kind === "symlink" ? readlinkSync(systemPath(path), "buffer") : NO_BYTES;
  return {
    name,
    path,
    kind,
    source: kind === "file" ? new FileSource(path, stats) : bytesSource(target),
    mode: process.platform === "win32" ? null : stats.mode & 0o7777,
    modified: Math.floor(stats.mtimeMs),
    accessed: null,
    xattrs: native && (kind === "file" || kind === "directory") ? xattrReader(path, native) : undefined,
  };
}

/** Throws if the data or the attributes cannot be read, so that nothing is later concluded from their absence. */
function checkReadable({ path, kind, xattrs }: DiskFile): void {
  if (kind === "file") accessSync(systemPath(path), constants.R_OK);
  if (hasRawBytes(path)) xattrs?.();
}

/**
 * Lists a folder and everything in it, sorted, without following links. Each file or folder that cannot be read has an
 * error among the diagnostics.
 */
export async function listFolder(
  root: string,
  prefix: string,
  context: Context,
  part?: FolderPart,
): Promise<FileList<DiskFile>> {
  const native = await loadNativeXattrs();
  const files: DiskFile[] = [];
  const diagnostics: Diagnostic[] = [];
  // Old server shares have Mac Roman names.
  const asText = (name: string): string =>
    hasRawBytes(name) ? (context.decode ?? decodeMacRoman)(encodePath(name)) : name;

  /** Lists one entry, and returns the names inside it. */
  const add = (nameOnDisk: string, name: string, path: string): string[] => {
    const role = part?.get(nameOnDisk);
    const file = {
      ...diskFile(name, path, lstatSync(systemPath(path)), native),
      nameOnDisk,
      isApart: role === "apart",
    };
    try {
      checkReadable(file);
      const children = file.kind === "directory" ? namesIn(path) : [];
      if (role !== "contents-only") files.push(file);
      return children;
    } catch (error) {
      files.push({ ...file, xattrs: undefined });
      throw error;
    }
  };
  const visit = async (folder: string, names: readonly string[], above: string, textAbove: string): Promise<void> => {
    for (const own of names) {
      if (part && !part.has(above + own)) continue;
      await breathe();
      context.checkAborted();
      const [name, path] = [textAbove + asText(own), folder + sep + own];
      const children = attempt(() => reading(() => add(above + own, name, path)));
      checkLimit(context.limits, "entries", files.length);
      if (children instanceof ZipforkError) diagnostics.push(diagnose("error", name, children));
      else if (children.length > 0) await visit(path, children, `${above}${own}/`, `${name}/`);
    }
  };
  const top = reading(() => (prefix ? add(prefix, asText(prefix), `${root}${sep}.`) : namesIn(root)));
  await visit(root, top, prefix && `${prefix}/`, prefix && `${asText(prefix)}/`);
  return new FileList("folder", files, diagnostics);
}
