import { placesOf } from "../../base/bytes.js";
import type { Diagnostic } from "../../base/diagnostics.js";
import { settle } from "../../base/errors.js";
import { copySource } from "../../base/sink.js";
import { readExactly, readRange, type Source, sliceSource } from "../../base/source.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { NO_METADATA, withXattrs } from "../../formats/metadata.js";
import {
  type Container,
  type ContainerFacts,
  type EntryKind,
  type EntryRole,
  type EntryStat,
  HEAD_SIZE,
  type Loaded,
  type NativeMetadata,
  NO_FACTS,
} from "../container.js";
import type { Rewriter } from "../rewriter.js";

export interface ListedFile extends EntryStat {
  readonly name: string;
  readonly kind: EntryKind;
  /** For a link, its target. */
  readonly source: Source;
  readonly role?: EntryRole;
  xattrs?(): readonly Xattr[];
}

/** Files that are in no archive: a folder's, or a few loose ones. */
export class FileList<File extends ListedFile = ListedFile> implements Container {
  readonly format: "folder" | "file";
  readonly files: readonly File[];
  readonly count: number;
  readonly diagnostics: readonly Diagnostic[];
  readonly hasSeparateFiles = true;
  readonly native: NativeMetadata = {
    format: "native attributes",
    removal: "none",
    has: (index) => this.stat(index).xattrs !== undefined,
    read: async (index) => {
      const xattrs = this.stat(index).xattrs?.() ?? [];
      return xattrs.length > 0 ? { metadata: withXattrs(NO_METADATA, xattrs) } : null;
    },
  };
  /** A loose file can be written as one stream of bytes, as long as no second file stays beside it. */
  readonly rewriter?: Rewriter;

  constructor(format: "folder" | "file", files: readonly File[], diagnostics: readonly Diagnostic[] = []) {
    this.format = format;
    this.files = files;
    this.count = files.length;
    this.diagnostics = diagnostics;
    if (format === "file") this.rewriter = singleFileRewriter(files);
  }

  stat(index: number): File {
    return this.files[index] as File;
  }

  name(index: number): string {
    return this.stat(index).name;
  }

  kind(index: number): EntryKind {
    return this.stat(index).kind;
  }

  size(index: number): number {
    return this.stat(index).source.size;
  }

  get sizes(): Float64Array {
    return Float64Array.from({ length: this.count }, (_, index) => this.size(index));
  }

  async facts(): Promise<ContainerFacts> {
    return NO_FACTS;
  }

  async roles(): Promise<Map<number, EntryRole>> {
    return new Map(this.files.flatMap(({ role }, index) => (role ? [[index, role] as const] : [])));
  }

  load(indices: readonly number[]): Promise<Loaded[]> {
    return this.read(indices, Number.POSITIVE_INFINITY);
  }

  heads(indices: readonly number[]): Promise<Loaded[]> {
    return this.read(indices, HEAD_SIZE);
  }

  private async read(indices: readonly number[], most: number): Promise<Loaded[]> {
    const results: Loaded[] = [];
    for (const index of indices) {
      results.push(await settle(readExactly(this.stat(index).source, 0, Math.min(most, this.size(index)))));
    }
    return results;
  }

  stream(index: number): AsyncIterable<Uint8Array> {
    return readRange(this.stat(index).source, 0, this.size(index));
  }

  async slice(index: number): Promise<Source> {
    // The file stays the list's own, so the caller gets nothing that it could close.
    return sliceSource(this.stat(index).source, 0, this.size(index));
  }
}

function singleFileRewriter(files: readonly ListedFile[]): Rewriter {
  return {
    objections: async () => [],
    async write({ removed, replaced }, sink) {
      for (const index of placesOf(0, removed))
        await copySource((await replaced.get(index)?.()) ?? (files[index] as ListedFile).source, sink);
      return [];
    },
    // The result may be in any format, and the wrapper that it came from was checked as it was read.
    check: async () => {},
  };
}

/** One Mac file that is in no archive. */
export function looseFile(name: string, source: Source, role: EntryRole, modified: number | null = null): FileList {
  return new FileList("file", [{ name, kind: "file", source, role, mode: null, modified, accessed: null }]);
}
