import type { Context } from "../../base/context.js";
import type { Codec } from "../../base/engine.js";
import type { Source } from "../../base/source.js";
import type { UnopenedFormat } from "../../formats/file-kinds.js";
import type { InputKind } from "../container.js";

/** A way of compressing one whole file. */
export interface Compression {
  /** What a tar inside it is called. */
  readonly tarKind: InputKind;
  readonly extension: string;
  /** What the file is taken for where no codec is available. */
  readonly unopened: UnopenedFormat;
  /** Whether unpacking is cheap enough to repeat for each pass over a tar, which saves a temporary copy. */
  readonly isRepeatable?: boolean;
  isStart(head: Uint8Array): boolean;
  codec(context: Context): Promise<Codec | undefined>;
  /** What the first bytes unpack to, where that can be had at once. */
  unpackStart?(head: Uint8Array, context: Context): Uint8Array | null;
  /** The size that the file says it unpacks to. */
  statedSize?(packed: Source): Promise<number>;
  /**
   * Where the compressed data ends, for a format whose decoders do not insist that the file ends there too.
   * `unpackedSize` is null if unpacking failed.
   */
  findEnd?(packed: Source, unpackedSize: number | null, context: Context): Promise<number>;
}
