import type { Problem } from "../../base/diagnostics.js";
import { splitExtension } from "../../base/paths.js";
import { type Chunks, readRange, type Source } from "../../base/source.js";
import { encodeMacRoman } from "../../base/text.js";
import type { AppleFile } from "../apple/file.js";
import type { MacMetadata } from "../metadata.js";
import type { MetadataFormat } from "../metadata-formats.js";

/** A file that holds both forks, opened. */
export interface Unwrapped {
  readonly format: MetadataFormat;
  readonly metadata: MacMetadata;
  /** Null where the wrapper has no data fork at all. */
  readonly data: Source | null;
  readonly problems: readonly Problem[];
  readonly appleFile?: AppleFile;
  /** How many bytes of the file are not blank and are no part of the wrapper, such as the mail around BinHex. */
  readonly outsideBytes: number;
  /** Opens the next file, where a text holds several in BinHex. */
  readonly next?: () => Promise<Unwrapped>;
}

/** A data fork on its way into a wrapper. */
export interface DataFork {
  readonly size: number;
  readonly chunks: Chunks;
}

/** A wrapper being written. */
export interface Wrapped {
  /** Null where it is known only afterwards. */
  readonly size: number | null;
  readonly chunks: Chunks;
  /** What it could not hold, in words. */
  readonly dropped: string[];
}

/** Counts the bytes of a range that are not padding: zero, or the end-of-file character that XMODEM pads with. */
export async function countUnpadded(source: Source, start: number, end: number): Promise<number> {
  let count = 0;
  for await (const chunk of readRange(source, start, end))
    for (let at = 0; at < chunk.length; at++) if (chunk[at] !== 0 && chunk[at] !== 0x1a) count++;
  return count;
}

/** A name as a classic Mac has it: Mac Roman, with no colon, and shortened before its extension. */
export function classicName(name: string, longest: number): { bytes: Uint8Array; dropped: string[] } {
  // A Mac allows NUL in a name, but programs that read MacBinary take it for a sign of another format.
  const [stem, extension] = splitExtension(name.replaceAll(":", "/").replaceAll("\0", "_")).map((part) =>
    encodeMacRoman(part, "_"),
  ) as [Uint8Array, Uint8Array];
  const keptExtension = extension.length <= 8 ? extension.length : 0;
  const whole = Uint8Array.from([...stem, ...extension]);
  const dropped = encodeMacRoman(name) ? [] : ["the characters of the name that Mac Roman lacks"];
  if (name.includes("\0")) dropped.push("the NUL characters of the name");
  if (whole.length <= longest) return { bytes: whole.length > 0 ? whole : encodeMacRoman("_", "_"), dropped };
  const bytes = whole.copyWithin(longest - keptExtension, whole.length - keptExtension).subarray(0, longest);
  return { bytes, dropped: [...dropped, `a name longer than ${longest} characters`] };
}
