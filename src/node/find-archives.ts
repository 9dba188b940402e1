import { type Dirent, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { Context } from "../base/context.js";
import { HEAD_SIZE } from "../containers/container.js";
import { isRecognised } from "../containers/registry.js";
import { nodeEngine } from "./engine.js";
import { FileSource } from "./file-source.js";
import { loadNativeXattrs } from "./native-xattrs.js";

async function isInput(path: string): Promise<boolean> {
  const context = new Context(nodeEngine, {});
  const file = new FileSource(path, statSync(path)).keepOpen();
  try {
    const start = { head: await file.read(0, HEAD_SIZE), size: file.size, wasNamed: false };
    if (await isRecognised(file, { ...start, name: basename(path) }, context)) return true;
    return !!(await loadNativeXattrs())?.read(path).some(({ name }) => name.startsWith("com.apple."));
  } finally {
    file.close();
    context.close();
  }
}

/**
 * The inputs in a folder and below it, known by their content, in sorted order. Links are not followed. What cannot be
 * read is given too, so that opening it says why. `onPassedOver` hears of each ordinary file.
 */
export async function* findArchives(folder: string, onPassedOver?: (path: string) => void): AsyncGenerator<string> {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    return yield folder;
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* findArchives(path, onPassedOver);
    else if (entry.isFile() && (await isInput(path).catch(() => true))) yield path;
    else onPassedOver?.(path);
  }
}
