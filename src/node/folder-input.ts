import { lstatSync, readdirSync, readlinkSync, type Stats } from "node:fs";
import { sep } from "node:path";
import { NO_BYTES } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { type Diagnostic, diagnose } from "../base/diagnostics.js";
import { attempt, ZipforkError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { bytesSource } from "../base/source.js";
import { decodeMacRoman, tryUtf8 } from "../base/text.js";
import type { EntryKind } from "../containers/container.js";
import { FileList, type ListedFile } from "../containers/files/file-list.js";
import { breathe } from "./descriptors.js";
import { type DiskPath, FileSource } from "./file-source.js";
import { reading } from "./io-errors.js";
import { loadNativeXattrs, type NativeXattrs } from "./native-xattrs.js";

export interface DiskFile extends ListedFile {
  readonly path: DiskPath;
}

function kindOf(stats: Stats): EntryKind {
  return stats.isFile() ? "file" : stats.isDirectory() ? "directory" : stats.isSymbolicLink() ? "symlink" : "special";
}

export function diskFile(name: string, path: DiskPath, stats: Stats, native: NativeXattrs | null): DiskFile {
  const kind = kindOf(stats);
  const target = kind === "symlink" ? readlinkSync(path, "buffer") : NO_BYTES;
  return {
    name,
    path,
    kind,
    source: kind === "file" ? new FileSource(path, stats) : bytesSource(target),
    mode: process.platform === "win32" ? null : stats.mode & 0o7777,
    modified: Math.floor(stats.mtimeMs),
    accessed: null,
    xattrs: native && typeof path === "string" && kind !== "symlink" ? () => native.read(path) : undefined,
  };
}

function childPath(folder: DiskPath, name: DiskPath): DiskPath {
  if (typeof folder === "string" && typeof name === "string") return folder + sep + name;
  return Buffer.concat([Buffer.from(folder), Buffer.from(sep), Buffer.from(name)]);
}

/** Lists a folder and everything in it, sorted, without following links. */
export async function listFolder(root: string, prefix: string, context: Context): Promise<FileList<DiskFile>> {
  const native = await loadNativeXattrs();
  const files: DiskFile[] = [];
  const diagnostics: Diagnostic[] = [];
  const namesIn = (folder: DiskPath): Buffer[] => reading(() => readdirSync(folder, "buffer")).sort(Buffer.compare);

  const visit = async (folder: DiskPath, names: readonly Buffer[], namePrefix: string): Promise<void> => {
    for (const raw of names) {
      await breathe();
      context.checkAborted();
      // Old server shares have Mac Roman names.
      const utf8 = tryUtf8(raw);
      const [name, path] = [
        namePrefix + (utf8 ?? (context.decode ?? decodeMacRoman)(raw)),
        childPath(folder, utf8 ?? raw),
      ];
      const children = attempt(() => {
        const file = reading(() => diskFile(name, path, lstatSync(path), native));
        files.push(file);
        return file.kind === "directory" ? namesIn(path) : [];
      });
      checkLimit(context.limits, "entries", files.length);
      if (children instanceof ZipforkError) diagnostics.push(diagnose("error", name, children));
      else if (children.length > 0) await visit(path, children, `${name}/`);
    }
  };
  if (prefix) files.push(reading(() => diskFile(prefix, root, lstatSync(`${root}${sep}.`), native)));
  await visit(root, namesIn(root), prefix && `${prefix}/`);
  return new FileList("folder", files, diagnostics);
}
