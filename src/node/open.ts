import { createReadStream, statSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { Archive } from "../archive/archive.js";
import {
  defaultName,
  type Input,
  type NamedInput,
  type NamedOpenOptions,
  openInput,
  withContext,
} from "../archive/open.js";
import type { Context } from "../base/context.js";
import { UsageError } from "../base/errors.js";
import type { Container } from "../containers/container.js";
import { recognise } from "../containers/registry.js";
import { absolutePath, systemPath } from "./disk.js";
import { loadDecoder } from "./encodings.js";
import { nodeEngine } from "./engine.js";
import { FileSource } from "./file-source.js";
import { type DiskFile, listFolder } from "./folder-input.js";
import { readError, reading } from "./io-errors.js";
import { openLoose } from "./loose-input.js";

/** A path, a stream, or anything that the browser-safe `open` takes. */
export type NodeInput = string | URL | AsyncIterable<Uint8Array> | Input | readonly NamedInput[];

/** For `open`. */
export interface NodeOpenOptions extends NamedOpenOptions {
  /** For a folder: start every path with the folder's own name, as Finder does when it compresses one. */
  readonly keepParent?: boolean;
}

/** The file that each archive opened by its path is read from. */
const archiveFiles = new WeakMap<Archive, FileSource>();

export function archiveFile(archive: Archive): FileSource | undefined {
  return archiveFiles.get(archive);
}

/** The entries of each archive that is a folder, or a loose file with its sidecars. */
const diskFiles = new WeakMap<Archive, readonly DiskFile[]>();

export function diskFilesOf(archive: Archive): readonly DiskFile[] | undefined {
  return diskFiles.get(archive);
}

/** The files on disk that the input is made of. */
export function inputFiles(archive: Archive): FileSource[] {
  const sources = diskFilesOf(archive)?.map(({ source }) => source) ?? [archiveFile(archive)];
  return sources.filter((source) => source instanceof FileSource);
}

/** Throws if a file that was opened by its path has changed since, when results from it cannot be trusted. */
export function checkUnchanged(archive: Archive): void {
  archiveFile(archive)?.checkUnchanged();
}

async function openStream(stream: AsyncIterable<unknown>, name: string, context: Context): Promise<Archive> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of stream) {
        if (!(chunk instanceof Uint8Array)) throw new UsageError("usage.input", "the stream must give bytes, not text");
        context.checkAborted();
        yield chunk;
      }
    } catch (error) {
      throw readError(error);
    }
  }
  // A ZIP's directory is at its end, so a stream has to be kept.
  return openInput(await context.spool(chunks()), name, context);
}

function withDiskFiles(archive: Archive, files: readonly DiskFile[]): Archive {
  diskFiles.set(archive, files);
  return archive;
}

async function openPath(path: string, options: NodeOpenOptions, context: Context): Promise<Archive> {
  const name = options.name ?? path;
  const stats = reading(() => statSync(systemPath(path)));
  if (stats.isDirectory()) {
    const folder = await listFolder(path, options.keepParent ? basename(absolutePath(path)) : "", context);
    return withDiskFiles(new Archive(name, folder, context), folder.files);
  }
  if (!stats.isFile()) return openStream(createReadStream(systemPath(path)), name, context);

  const file = new FileSource(path, stats).keepOpen();
  try {
    const archiveOf = (container: Container): Archive => {
      const archive = new Archive(name, container, context, () => {
        file.close();
        context.close();
      });
      archiveFiles.set(archive, file);
      return archive;
    };
    const found = await recognise(file, { name: basename(path), wasNamed: true }, context);
    if (found && "container" in found) return archiveOf(found.container);
    const loose = await openLoose(file, path, found, context);
    return withDiskFiles(archiveOf(loose), loose.files);
  } catch (error) {
    file.close();
    // A file that is still being written looks damaged, which is not the thing to tell.
    file.checkUnchanged();
    throw error;
  }
}

/**
 * Opens an archive, a folder or a loose file, known by its content. A loose header finds its data file, and a data
 * file its metadata. Close the result when you are done with it.
 */
export async function open(input: NodeInput, options: NodeOpenOptions = {}): Promise<Archive> {
  const encoding = typeof options.encoding === "string" ? await loadDecoder(options.encoding) : options.encoding;
  return withContext(nodeEngine, { ...options, encoding }, (context) => {
    if (typeof input === "string") return openPath(input, options, context);
    if (input instanceof URL) return openPath(fileURLToPath(input), options, context);
    const name = options.name ?? defaultName(input);
    return Symbol.asyncIterator in Object(input)
      ? openStream(input as AsyncIterable<unknown>, name, context)
      : openInput(input as Input, name, context);
  });
}
