import { type Dirent, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { looksLikeArchive } from "../archive/recognise.js";
import { hasSignature } from "../base/bytes.js";
import { Context } from "../base/context.js";
import { HEAD_SIZE } from "../containers/container.js";
import { findEnd } from "../containers/zip/end.js";
import { unreadArchiveKind, wrapperKind } from "../formats/file-kinds.js";
import { nodeEngine } from "./engine.js";
import { FileSource } from "./file-source.js";

async function isArchive(path: string, context: Context): Promise<boolean> {
  const file = new FileSource(path, statSync(path));
  const head = await file.read(0, HEAD_SIZE);
  if (looksLikeArchive(head, context) || wrapperKind(head, file.size) || unreadArchiveKind(head)) return true;
  // A self-extracting archive is known only by its end.
  return ["MZ", "#!", "\x7fELF"].some((start) => hasSignature(head, start)) && (await findEnd(file)) !== null;
}

/**
 * The archives and wrappers in a folder and below it, known by their content, in sorted order. Links are not
 * followed. What cannot be read is given too, so that opening it says why.
 */
export async function* findArchives(folder: string): AsyncGenerator<string> {
  const context = new Context(nodeEngine, {});
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    return yield folder;
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* findArchives(path);
    else if (entry.isFile() && (await isArchive(path, context).catch(() => true))) yield path;
  }
}
