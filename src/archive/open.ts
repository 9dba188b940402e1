import { Context, type OpenOptions } from "../base/context.js";
import type { Engine, Spool } from "../base/engine.js";
import { UsageError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { baseName } from "../base/paths.js";
import { blobSource, bytesSource, type Source } from "../base/source.js";
import { FileList, type ListedFile } from "../containers/files/file-list.js";
import { Archive } from "./archive.js";
import { notAnArchive, openContainer, roleOf } from "./recognise.js";

/** The bytes of an archive or loose file. */
export type Input = Uint8Array | ArrayBuffer | Blob | Source;

/** One of several files that are opened together, as a folder. */
export interface NamedInput {
  /** With `/` between folders. */
  readonly path: string;
  readonly data: Input;
}

/** For `open`. */
export interface NamedOpenOptions extends OpenOptions {
  /** What to call the input in records and findings. By default a `File`'s own name. */
  readonly name?: string;
}

function toSource(input: Input): Source {
  if (input instanceof Uint8Array) return bytesSource(input);
  if (input instanceof ArrayBuffer) return bytesSource(new Uint8Array(input));
  if (input instanceof Blob) return blobSource(input);
  if (typeof input?.read === "function" && typeof input.size === "number") return input;
  throw new UsageError(
    "usage.input",
    "the input must be a Uint8Array, a Blob or a Source; zipfork/node opens paths and streams",
  );
}

function listed(name: string, input: Input): ListedFile {
  const modified = (input as Partial<File>).lastModified ?? null;
  return { name, kind: "file", source: toSource(input), mode: null, modified, accessed: null };
}

export async function openInput(
  input: Input | readonly NamedInput[],
  name: string,
  context: Context,
): Promise<Archive> {
  if (Array.isArray(input)) {
    checkLimit(context.limits, "entries", input.length);
    const files = input.map(({ path, data }: NamedInput) => listed(path, data));
    return new Archive(name, new FileList("folder", files), context);
  }
  const file = listed(name === "-" ? "untitled" : baseName(name), input as Input);
  const container = await openContainer(file.source, context);
  if (container) return new Archive(name, container, context);
  const role = await roleOf(file.source, file.name);
  if (!role) throw await notAnArchive(file.source);
  return new Archive(name, new FileList("file", [{ ...file, role }]), context);
}

/** Makes a context for `work`, and closes it if that fails. */
export async function withContext(
  engine: Engine,
  options: OpenOptions,
  work: (context: Context) => Promise<Archive>,
): Promise<Archive> {
  const context = new Context(engine, options);
  try {
    context.checkAborted();
    return await work(context);
  } catch (error) {
    context.close();
    throw error;
  }
}

export function defaultName(input: unknown): string {
  const name = (input as Partial<File> | null)?.name;
  return typeof name === "string" ? name : "-";
}

/** Opens the archive in `source`, which is `depth` levels down, or returns null if it is none. Closing it closes `source`. */
export async function openNested(
  source: Spool,
  path: string,
  depth: number,
  context: Context,
): Promise<Archive | null> {
  let archive: Archive | null = null;
  try {
    const container = await openContainer(source, context);
    if (container) checkLimit(context.limits, "depth", depth, path);
    archive = container && new Archive(path, container, context, () => source.close?.());
    return archive;
  } finally {
    if (!archive) source.close?.();
  }
}
