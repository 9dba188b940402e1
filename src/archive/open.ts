import { Context, type OpenOptions } from "../base/context.js";
import type { Engine } from "../base/engine.js";
import { UsageError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { baseName } from "../base/paths.js";
import { blobSource, bytesSource, type Source } from "../base/source.js";
import { FileList, type ListedFile, looseFile } from "../containers/files/file-list.js";
import { recognise } from "../containers/registry.js";
import { notAnInput } from "../containers/unopened.js";
import { Archive } from "./archive.js";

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
  const found = await recognise(file.source, { name: file.name, wasNamed: true }, context);
  if (!found || "unopened" in found) throw await notAnInput(file.source, found?.unopened);
  const container = "role" in found ? looseFile(file.name, file.source, found.role, file.modified) : found.container;
  return new Archive(name, container, context);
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
