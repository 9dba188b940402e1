// The inputs of unzip, and the folder of each. An input keeps its folder from run to run, whatever arrives beside it.
import { createHash } from "node:crypto";
import { basename, dirname, join, relative, sep } from "node:path";
import {
  absolutePath,
  Comparison,
  comparingWith,
  hasMacName,
  isInputFile,
  linkStatOf,
  statOf,
} from "../node/for-command.js";
import { type Archive, type NodeOpenOptions, open, type UnzipOptions, unzip, ZipforkError } from "../node/index.js";
import { splitArchiveName } from "../present/for-front-ends.js";
import { type FoundInput, type FoundInputs, foldersAbove } from "./find-inputs.js";

export interface UnzipTask extends FoundInput {
  readonly output: string;
  readonly takenFrom: readonly string[];
  /** The other inputs and their folders that lie in `output`, as absolute paths. */
  readonly others: readonly string[];
}

/** What decides where the files go, and which they are. */
export interface Layout {
  readonly output?: string;
  readonly directory?: string;
  readonly reading: NodeOpenOptions;
  readonly unzipping: UnzipOptions;
}

/** Null where the input cannot be read. That is reported when its turn comes. */
async function peek<T>(
  input: string,
  options: NodeOpenOptions,
  look: (archive: Archive) => Promise<T> | T,
): Promise<T | null> {
  let archive: Archive | undefined;
  try {
    archive = await open(input, options);
    return await look(archive);
  } catch (error) {
    if (error instanceof ZipforkError) return null;
    throw error;
  } finally {
    archive?.close();
  }
}

/** Two names that some file system takes for the same are the same here, so that a command works alike everywhere. */
function keyOf(path: string): string {
  return absolutePath(path).normalize("NFC").toLowerCase();
}

function groupBy<T>(values: readonly T[], keyFor: (value: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const value of values) if (!groups.get(keyFor(value))?.push(value)) groups.set(keyFor(value), [value]);
  return groups;
}

/** The name by which a set of parts is opened, if `path` is named as one of them. */
function setOf(path: string): string {
  return absolutePath(path)
    .replace(/\.\d{3}$/, ".001")
    .replace(/\.z\d\d$/, ".zip");
}

/** The other parts of each set whose main part is an input. Whole archives that are merely numbered are no parts. */
async function otherParts(inputs: readonly string[], reading: NodeOpenOptions): Promise<Set<string>> {
  const parts = new Set<string>();
  for (const [name, set] of groupBy(inputs, setOf)) {
    const others = set.filter((input) => absolutePath(input) !== name);
    if (others.length === 0 || others.length === set.length) continue;
    const options = { ...reading, unar: false };
    const isRead = await peek(name, options, isInputFile);
    for (const other of others) {
      const stats = statOf(other);
      if (stats && (isRead ? isRead(stats) : !(await peek(other, options, () => true)))) parts.add(other);
    }
  }
  return parts;
}

function splitName(input: string): [stem: string, extension: string] {
  if (input === "-") return ["stdin", ""];
  const name = basename(absolutePath(input));
  const [stem, extension] = statOf(input)?.isDirectory() ? [name, ""] : splitArchiveName(name);
  // The stem of "...zip" would lead to the folder above.
  return /^\.*$/.test(stem) ? [name, ""] : [stem, extension];
}

export function stemOf(input: string): string {
  return splitName(input)[0];
}

const isFolder = (path: string): boolean => !!statOf(path)?.isDirectory();

/** `STEM`, beside the input or at the same place in `parent` as it has in the searched folder. */
function usualFolder({ input, name }: FoundInput, parent: string | undefined): string {
  if (parent !== undefined) return join(parent, dirname(name), stemOf(input));
  const isPlain = input === "-" || basename(input) === basename(absolutePath(input));
  return join(dirname(isPlain ? input : absolutePath(input)), stemOf(input));
}

function withExtension(folder: string, input: string): string {
  const extension = splitName(input)[1].slice(1);
  return extension ? `${folder} (${extension})` : folder;
}

/** For names that differ only in case or in how accents are stored. A number would shift when another arrives. */
function withSpellingMark(folder: string, { name }: FoundInput): string {
  return `${folder} (${createHash("sha256").update(name.replaceAll(sep, "/")).digest("hex").slice(0, 6)})`;
}

function sharedFolder(folders: readonly string[]): string {
  let shared = folders[0] as string;
  const liesOutside = (folder: string): boolean => !join(folder, "/").startsWith(join(shared, "/"));
  while (dirname(shared) !== shared && folders.some(liesOutside)) shared = dirname(shared);
  return shared;
}

/** For inputs with one usual folder: folders that tell them apart by where they lie, and if need be by extension. */
function distinctFolders(rivals: readonly FoundInput[], parent: string | undefined): string[] {
  const homes = rivals.map(({ input }) => dirname(absolutePath(input)));
  const shared = sharedFolder(homes);
  const folders = rivals.map((one, at) =>
    parent === undefined || new Set(homes.map(keyOf)).size === 1
      ? usualFolder(one, parent)
      : // On Windows the way from another drive starts with that drive.
        join(parent, relative(shared, homes[at] as string).replace(/^(\w):/, "$1"), stemOf(one.input)),
  );
  const alike = groupBy(folders, keyOf);
  return folders.map((folder, at) =>
    alike.get(keyOf(folder))?.length === 1 ? folder : withExtension(folder, (rivals[at] as FoundInput).input),
  );
}

/** Which of the rivals an earlier run unpacked into the folder that all want: the most like it, then the longest there. */
async function ownerAmong(
  rivals: readonly FoundInput[],
  folderOf: (rival: FoundInput) => string,
  layout: Layout,
): Promise<FoundInput | undefined> {
  const claims = [];
  for (const rival of rivals) {
    const [folder, found] = [folderOf(rival), new Comparison()];
    if (!isFolder(folder) || !statOf(rival.input)?.isFile()) continue;
    const options = { ...layout.unzipping, folderName: stemOf(rival.input) };
    const summary = await peek(rival.input, layout.reading, (archive) =>
      unzip(archive, comparingWith(folder, found), options),
    );
    const likeness = (2 * found.same.length + found.differing.length) / (summary?.files || Number.POSITIVE_INFINITY);
    if (likeness > 0) claims.push({ rival, likeness, since: statOf(rival.input)?.ctimeMs ?? 0 });
  }
  return claims.sort((a, b) => b.likeness - a.likeness || a.since - b.since)[0]?.rival;
}

async function wantedFolders(inputs: readonly FoundInput[], layout: Layout): Promise<Map<FoundInput, string>> {
  const wanted = new Map<FoundInput, string>();
  const usualOf = (one: FoundInput): string => usualFolder(one, layout.output);
  const markedOf = (one: FoundInput): string => withSpellingMark(usualOf(one), one);
  for (const one of inputs) if (isFolder(markedOf(one))) wanted.set(one, markedOf(one));
  const groups = groupBy(
    inputs.filter((one) => !wanted.has(one)),
    (one) => keyOf(usualOf(one)),
  );
  for (const rivals of groups.values()) {
    const [first] = rivals as [FoundInput];
    if (rivals.length === 1) {
      const usual = usualOf(first);
      // It had a rival once.
      const earlier = withExtension(usual, first.input);
      wanted.set(first, isFolder(earlier) && !groups.has(keyOf(earlier)) ? earlier : usual);
      continue;
    }
    const distinct = distinctFolders(rivals, layout.output);
    const owner = await ownerAmong(
      rivals.filter((_, at) => !isFolder(distinct[at] as string)),
      usualOf,
      layout,
    );
    for (const [at, rival] of rivals.entries())
      wanted.set(rival, rival === owner ? usualOf(rival) : (distinct[at] as string));
    const wantedBy = (rival: FoundInput): string => wanted.get(rival) as string;
    for (const twins of groupBy(rivals, (rival) => keyOf(wantedBy(rival))).values()) {
      if (twins.length === 1) continue;
      const keeper = await ownerAmong(twins, wantedBy, layout);
      for (const twin of twins) if (twin !== keeper) wanted.set(twin, markedOf(twin));
    }
  }
  return wanted;
}

/** Where a file has the folder's name, or nothing else tells two inputs apart, the folder is `NAME (2)` and so on. */
async function foldersFor(inputs: readonly FoundInput[], layout: Layout): Promise<string[]> {
  const byInput = await wantedFolders(inputs, layout);
  const wanted = inputs.map((one) => byInput.get(one) as string);
  const taken = new Set<string>();
  const claim = (path: string): boolean => {
    if (taken.has(keyOf(path)) || statOf(path)?.isDirectory() === false) return false;
    taken.add(keyOf(path));
    return true;
  };
  // These go first, so that "a (2).zip" keeps its own name.
  const isFree = wanted.map(claim);
  const attempts = new Map<string, number>();
  return wanted.map((path, at) => {
    if (isFree[at]) return path;
    let attempt = attempts.get(keyOf(path)) ?? 2;
    while (!claim(`${path} (${attempt})`)) attempt++;
    attempts.set(keyOf(path), attempt + 1);
    return `${path} (${attempt})`;
  });
}

function* foldersAround(path: string): Generator<string> {
  for (let inner = path; dirname(inner) !== inner; inner = dirname(inner)) yield dirname(inner);
}

export async function tasksFor({ inputs: all }: FoundInputs, layout: Layout): Promise<UnzipTask[]> {
  const { directory, output = directory } = layout;
  const parts = await otherParts(
    all.map(({ input }) => input),
    layout.reading,
  );
  const inputs = all.filter(({ input }) => !parts.has(input));
  const outputs = directory === undefined ? await foldersFor(inputs, layout) : inputs.map(() => directory);
  const others = new Map(outputs.map((folder) => [keyOf(folder), [] as string[]]));
  if (directory === undefined)
    for (const path of [...inputs.map(({ input }) => input), ...outputs])
      for (const folder of foldersAround(keyOf(path))) others.get(folder)?.push(absolutePath(path));
  return inputs.map((one, at) => ({
    ...one,
    output: outputs[at] as string,
    takenFrom: output === undefined ? [] : foldersAbove(one),
    others: others.get(keyOf(outputs[at] as string)) ?? [],
  }));
}

/** Gives a test for what lies in one of the tasks' folders, where an earlier run may have put it. */
export function inFoldersOf(tasks: readonly UnzipTask[]): (path: string) => boolean {
  const folders = new Set(tasks.map(({ output }) => keyOf(output)));
  return (path) => [...foldersAround(keyOf(path))].some((folder) => folders.has(folder));
}

/** The files of the searched folders that are no archives, and no junk, parts or results either. */
export function passedOver({ folders, inputs }: FoundInputs, results: readonly UnzipTask[]): string[] {
  const sets = new Set(inputs.map(({ input }) => absolutePath(input)));
  const isResult = inFoldersOf(results);
  return folders
    .flatMap(({ input, part }) =>
      [...part].filter(([name, use]) => use === "listed" && !hasMacName(name)).map(([name]) => join(input, name)),
    )
    .filter((path) => !sets.has(setOf(path)) && !isResult(path) && !linkStatOf(path)?.isDirectory());
}
