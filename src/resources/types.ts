import type { Problem } from "../base/diagnostics.js";
import type { Limits } from "../base/limits.js";
import type { Decode } from "../base/text.js";
import type { Resource } from "../formats/resource-map/resource-fork.js";

/** What sort of thing a recovered file is. */
export type RecoveredKind = "font" | "metrics" | "icon" | "picture" | "sound" | "text" | "link";

/** A file that opens today. */
export interface ConvertedFile {
  kind: RecoveredKind;
  /** With its extension. It holds text from the input, so it is not yet safe or unique. */
  name: string;
  mediaType: string;
  bytes: Uint8Array;
  /** True for a second form of the same thing, such as the `.icns` beside its PNG, so that summaries count it once. */
  companion: boolean;
}

export interface ConvertOptions {
  /** The name of the source file, which names a clipping's `.txt` and a location's `.url`. */
  fileName: string;
  /** The source file's Finder type code. */
  fileType: string | null;
  /** For legacy Mac text, which does not say what script it is in. */
  decode: Decode;
  limits: Limits;
}

export interface Conversion {
  /** What this was made from: several for a Type 1 font or a clipping. */
  resources: readonly Resource[];
  files: ConvertedFile[];
  /** True when the resources must also be written raw, because the files do not carry everything of worth. */
  keepRaw: boolean;
  /**
   * Why a resource of a convertible type was not converted, or not fully. The code is `resource.damaged`,
   * `resource.compressed`, `resource.unsupported` or that of a limit. The message does not name the resource.
   */
  problem: Problem | null;
}

/** What a converter hands back. One that can make nothing throws instead. */
export interface Output {
  files: ConvertedFile[];
  /** By default, true if there is a problem or there are no files. */
  keepRaw?: boolean;
  problem?: Problem | null;
}
