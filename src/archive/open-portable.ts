import type { ByteStream } from "../base/incoming.js";
import { portableEngine } from "../base/portable-engine.js";
import type { Archive } from "./archive.js";
import { type Input, type NamedInput, type NamedOpenOptions, openData, withContext } from "./open.js";

/**
 * Opens a ZIP, a tar, a tar.gz or a loose AppleSingle, AppleDouble, MacBinary, BinHex or resource file, known by its
 * content. A list of files is opened as a folder. Nothing is loaded whole, but a stream is kept in a `Blob`.
 */
export function open(
  input: Input | ByteStream | readonly NamedInput[],
  options: NamedOpenOptions = {},
): Promise<Archive> {
  return withContext(portableEngine, options, (context) => openData(input, options, context));
}
