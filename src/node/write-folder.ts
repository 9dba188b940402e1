import { lstatSync, mkdirSync, readdirSync, renameSync, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { IoError } from "../base/errors.js";
import type { Destination } from "../ops/write/destination.js";
import { fileId } from "./disk.js";
import { outputExists, outputIsInput, writing } from "./io-errors.js";
import { checkUnchanged, inputFiles } from "./open.js";
import { StagedFolder } from "./staged-folder.js";
import { discard, temporaryPath } from "./temporary.js";
import type { WriteOptions } from "./write-file.js";

type Move = readonly [from: Buffer, to: Buffer];

function nearestExisting(path: string): string {
  return statSync(path, { throwIfNoEntry: false }) ? path : nearestExisting(dirname(path));
}

/** The renames that bring `staging` into a folder that exists. Every obstacle is met here, before anything moves. */
function planMoves(staging: string, final: string, { overwrite, input }: WriteOptions): Move[] {
  const inputs = new Set((input ? inputFiles(input) : []).map(({ stats }) => fileId(stats)));
  const child = (folder: Buffer, name: Buffer): Buffer => Buffer.concat([folder, Buffer.from(sep), name]);
  const movesIn = (source: Buffer, target: Buffer): Move[] =>
    readdirSync(source, "buffer").flatMap((name) => {
      const move: Move = [child(source, name), child(target, name)];
      const [from, to] = move;
      const existing = lstatSync(to, { throwIfNoEntry: false });
      if (!existing) return [move];
      const isFolder = lstatSync(from).isDirectory();
      if (isFolder && existing.isDirectory()) return movesIn(from, to);
      if (isFolder || existing.isDirectory()) {
        const what = existing.isSymbolicLink()
          ? "a link, and nothing is written through a link"
          : isFolder
            ? "a file"
            : "a folder";
        throw new IoError("output.exists", `${to} is in the way: it is ${what}; move it, or choose another output`, {
          path: `${to}`,
        });
      }
      if (inputs.has(fileId(existing))) throw outputIsInput(`${to}`);
      if (!overwrite) throw outputExists(`${to}`);
      return [move];
    });
  return movesIn(Buffer.from(staging), Buffer.from(final));
}

async function fillFolder<T>(folder: StagedFolder, produce: (folder: Destination) => Promise<T>): Promise<T> {
  try {
    const result = await produce(folder);
    await folder.settle();
    return result;
  } finally {
    await folder.close();
  }
}

/**
 * Fills a folder, which need not exist or be empty. The files are written aside and moved in only once `produce` has
 * succeeded and none of them would replace anything. If there are no files, the folder is not made.
 */
export async function writeFolder<T>(
  path: string,
  produce: (folder: Destination) => Promise<T>,
  options: WriteOptions = {},
): Promise<T> {
  const final = resolve(path);
  const anchor = writing(path, () => nearestExisting(final));
  if (!statSync(anchor).isDirectory())
    throw new IoError("io.write", `${path} cannot be written: it is a file, not a folder`, { path });
  const staging = temporaryPath(anchor);
  try {
    const folder = writing(path, () => {
      mkdirSync(staging);
      return new StagedFolder(staging, path);
    });
    const result = await fillFolder(folder, produce);
    if (options.input) checkUnchanged(options.input);
    writing(path, () => {
      if (folder.isEmpty) return;
      const finishFolders = folder.finish();
      if (anchor === final) for (const [from, to] of planMoves(staging, path, options)) renameSync(from, to);
      else {
        mkdirSync(dirname(final), { recursive: true });
        renameSync(staging, final);
      }
      finishFolders();
    });
    return result;
  } finally {
    discard(staging);
  }
}
