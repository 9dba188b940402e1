import type { Context } from "../base/context.js";
import type { Source } from "../base/source.js";
import type { UnopenedFormat } from "../formats/file-kinds.js";
import type { Container, EntryRole } from "./container.js";

/** What can be known of a file from its start. */
export interface FileStart {
  /** At least `HEAD_SIZE` bytes, or all that there are. */
  readonly head: Uint8Array;
  readonly size: number;
  /** The user named it, as opposed to a search coming across it. */
  readonly wasNamed: boolean;
  /** Without its folder, where it is known. */
  readonly name?: string;
}

export interface InputFile extends FileStart {
  readonly name: string;
  readonly source: Source;
  /** How many layers of compression have been taken off it. */
  readonly layers: number;
}

/** What an input turned out to be. */
export type Recognised =
  | { readonly container: Container }
  /** A Mac file that is not an archive. It has no role if it is all data. */
  | { readonly role: EntryRole | undefined }
  | { readonly unopened: UnopenedFormat };

export type Likelihood = "yes" | "maybe" | "no";

/** A row of the registry. */
export interface InputFormat {
  /** `maybe` means that the start cannot tell, as for a ZIP after a self-extractor. */
  sniff(start: FileStart, context: Context): Likelihood;
  /**
   * After a `maybe`, whether this stretch of the file makes it worth opening. It saves a temporary copy of every
   * compressed entry. Stretches overlap by `HEAD_SIZE`, and the last one ends with the file. `offset` is where this one
   * starts. A format with `hasClue` never returns `yes` from `sniff`.
   */
  hasClue?(stretch: Uint8Array, offset: number, context: Context): boolean;
  /** Null if the file is not in this format after all. */
  open(file: InputFile, context: Context): Promise<Recognised | null>;
}
