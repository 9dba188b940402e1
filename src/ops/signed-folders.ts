// A signature covers the names and the data of the files in its folder, so those must keep their bytes.
import type { PathIndex } from "../archive/path-index.js";
import { toNfc } from "../base/paths.js";

const BUNDLE_SIGNATURE = /^(.*?)(?:^|\/)(?:Contents\/|Versions\/[^/]+\/)?_CodeSignature\/CodeResources$/s;
const JAR_SIGNATURE = /^(.*?)(?:^|\/)META-INF\/[^/]+\.(?:RSA|DSA|EC)$/is;

/** If the file at `path` is the signature of a bundle or JAR, the folder that it signs, with "" for the top. */
export function signedFolderOf(path: string): string | undefined {
  return (BUNDLE_SIGNATURE.exec(path) ?? JAR_SIGNATURE.exec(path))?.[1];
}

const known = new WeakMap<PathIndex, ReadonlySet<string>>();

/** The NFC paths of an input's signed folders. */
export function signedFoldersIn(paths: PathIndex): ReadonlySet<string> {
  const found = known.get(paths);
  if (found) return found;
  const folders = new Set<string>();
  for (const path of paths.all()) {
    const folder = signedFolderOf(toNfc(path));
    if (folder !== undefined) folders.add(folder);
  }
  known.set(paths, folders);
  return folders;
}

/** The signed folder that `path` lies in, with "" for the top. */
export function signedFolderAround(path: string, paths: PathIndex): string | undefined {
  const folders = signedFoldersIn(paths);
  for (let end = path.indexOf("/"); end > 0 && folders.size > 0; end = path.indexOf("/", end + 1))
    if (folders.has(path.slice(0, end))) return path.slice(0, end);
  return folders.has("") ? "" : undefined;
}
