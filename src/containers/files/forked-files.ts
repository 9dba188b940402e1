// Files whose container stores their Mac metadata itself, as a classic disk or a StuffIt archive does.

import { NO_BYTES } from "../../base/bytes.js";
import type { Diagnostic } from "../../base/diagnostics.js";
import type { ZipforkError } from "../../base/errors.js";
import { checkLimit, type Limits } from "../../base/limits.js";
import { baseName, tidyPath } from "../../base/paths.js";
import { readExactly, type Source } from "../../base/source.js";
import { isBlank, type MacMetadata } from "../../formats/metadata.js";
import type { MetadataFormat } from "../../formats/metadata-formats.js";
import type { EntryRole, InputKind, NativeMetadata, Traits } from "../container.js";
import { type SourceFile, SourceList } from "./source-list.js";

export interface ForkedFile extends SourceFile {
  /** All but the resource fork, which is read only when it is asked for. */
  readonly metadata: MacMetadata;
  readonly fork: Source | null;
}

export interface ForkedFileSet {
  readonly format: InputKind;
  readonly traits?: Traits;
  /** Where the metadata is kept. */
  readonly keptIn: MetadataFormat;
  readonly files: readonly ForkedFile[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Stands for data that is known to be lost, so that whoever asks for it learns why. */
export function lostSource(size: number, reason: ZipforkError): Source {
  return { size, read: () => Promise.reject(reason) };
}

/** It has no rewriter, and so is read-only. */
export class ForkedFiles extends SourceList<ForkedFile> {
  readonly native: NativeMetadata;

  constructor({ format, traits = {}, keptIn, files, diagnostics }: ForkedFileSet, limits: Limits) {
    super(format, traits, files, diagnostics);
    checkLimit(limits, "entries", files.length);
    this.native = {
      format: keptIn,
      removal: "none",
      has: (index) => !!this.stat(index).fork || !isBlank(this.stat(index).metadata),
      size: (index) => this.stat(index).fork?.size ?? 0,
      read: async (index) => {
        const { name, metadata, fork } = this.stat(index);
        checkLimit(limits, "headerSize", fork?.size ?? 0, name);
        return { metadata: { ...metadata, resourceFork: fork ? await readExactly(fork, 0, fork.size) : NO_BYTES } };
      },
    };
  }

  /**
   * A file with Mac metadata of its own is never taken for a sidecar, even if it is named `Project.rsrc`. Finder Info
   * alone does not count for a `._` file, since copying from Unix gives it to every file.
   */
  async roles(): Promise<Map<number, EntryRole>> {
    const roles = new Map<number, EntryRole>();
    for (const [index, { name, fork, metadata }] of this.entries()) {
      const isMacFile = fork || (metadata.finderInfo && !baseName(name).startsWith("._"));
      if (isMacFile) roles.set(index, { is: "data", of: tidyPath(name) });
    }
    return roles;
  }
}
