import { constants, readlinkSync } from "node:fs";
import { NO_BYTES } from "../base/bytes.js";
import { hasRawBytes } from "../base/paths.js";
import { bytesSource } from "../base/source.js";
import type { EntryKind } from "../containers/container.js";
import type { ListedFile } from "../containers/files/file-list.js";
import type { Xattr } from "../formats/attributes/xattr.js";
import { type FileStats, systemPath } from "./disk.js";
import { FileSource } from "./file-source.js";
import { reading } from "./io-errors.js";
import type { NativeXattrs } from "./native-xattrs.js";

export interface DiskFile extends ListedFile {
  readonly path: string;
}

export function kindOfMode(mode: number): EntryKind {
  const type = mode & constants.S_IFMT;
  if (type === constants.S_IFREG) return "file";
  return type === constants.S_IFDIR ? "directory" : type === constants.S_IFLNK ? "symlink" : "special";
}

/** Where the path is not UTF-8, reading attributes may run another program, so the result is then kept. */
function xattrReader(path: string, native: NativeXattrs): () => Xattr[] {
  let kept: Xattr[] | undefined;
  const read = (): Xattr[] => reading(() => native.read(path));
  return hasRawBytes(path) ? () => (kept ??= read()) : read;
}

export function diskFile(
  name: string,
  path: string,
  stats: FileStats,
  native: NativeXattrs | null,
  nameOnDisk?: string,
): DiskFile {
  const kind = kindOfMode(stats.mode);
  const target = kind === "symlink" ? readlinkSync(systemPath(path), "buffer") : NO_BYTES;
  return {
    name,
    nameOnDisk,
    path,
    kind,
    source: kind === "file" ? new FileSource(path, stats) : bytesSource(target),
    mode: process.platform === "win32" ? null : stats.mode & 0o7777,
    modified: Math.floor(stats.mtimeMs),
    accessed: null,
    xattrs: native && (kind === "file" || kind === "directory") ? xattrReader(path, native) : undefined,
  };
}

/** Has reads of the file fail once `input` is closed. */
export function closeWith(file: DiskFile | undefined, input: { readonly isClosed: boolean }): void {
  if (file?.source instanceof FileSource) file.source.input = input;
}
