import type { Diagnostic } from "../../base/diagnostics.js";
import { settle } from "../../base/errors.js";
import { readExactly, readRange, type Source } from "../../base/source.js";
import type { Xattr } from "../../formats/attributes/xattr.js";
import { type Container, type EntryKind, type EntryStat, HEAD_SIZE, type Loaded } from "../container.js";

/** What a file that was named by itself turned out to be. */
export type LooseRole = { readonly is: "header"; readonly of: string } | { readonly is: "wrapper" | "fork" };

export interface ListedFile extends EntryStat {
  readonly name: string;
  readonly kind: EntryKind;
  /** For a link, its target. */
  readonly source: Source;
  readonly role?: LooseRole;
  xattrs?(): readonly Xattr[];
}

/** Files that are in no archive: a folder's, or a few loose ones. */
export class FileList<File extends ListedFile = ListedFile> implements Container {
  readonly format: "folder" | "file";
  readonly files: readonly File[];
  readonly count: number;
  readonly diagnostics: readonly Diagnostic[];

  constructor(format: "folder" | "file", files: readonly File[], diagnostics: readonly Diagnostic[] = []) {
    this.format = format;
    this.files = files;
    this.count = files.length;
    this.diagnostics = diagnostics;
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

  xattrs(index: number): readonly Xattr[] {
    return this.stat(index).xattrs?.() ?? [];
  }

  obstacle(): null {
    return null;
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
    return this.stat(index).source;
  }
}

export function looseRole(container: Container, index: number): LooseRole | undefined {
  return container instanceof FileList ? container.stat(index).role : undefined;
}
