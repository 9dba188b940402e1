import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { Context } from "../base/context.js";
import { HEAD_SIZE } from "../containers/container.js";
import { isRecognised } from "../containers/registry.js";
import { linkStatOf, namesIn, systemPath } from "./disk.js";
import { FileSource } from "./file-source.js";
import { engineWithFormats } from "./formats.js";
import { loadNativeXattrs } from "./native-xattrs.js";

async function isInput(path: string): Promise<boolean> {
  const context = new Context(engineWithFormats, {});
  const file = new FileSource(path, statSync(systemPath(path))).keepOpen();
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
  let names: string[];
  try {
    names = namesIn(folder).sort();
  } catch {
    return yield folder;
  }
  for (const name of names) {
    const path = join(folder, name);
    const stats = linkStatOf(path);
    if (stats?.isDirectory()) yield* findArchives(path, onPassedOver);
    else if (stats?.isFile() !== false && (await isInput(path).catch(() => true))) yield path;
    else onPassedOver?.(path);
  }
}
