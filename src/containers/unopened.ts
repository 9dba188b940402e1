// The formats that zipfork knows of but does not read, so that it never takes one for an ordinary, clean file.

import { hasSignature } from "../base/bytes.js";
import type { Help } from "../base/diagnostics.js";
import { FormatError, UnsupportedError, type ZipforkError } from "../base/errors.js";
import type { Source } from "../base/source.js";
import { hasCompactProDirectory, startsLikeCompactPro } from "../formats/compact-pro.js";
import { COMPACT_PRO_KIND, guessKind, programFor, unopenedArchiveKind } from "../formats/file-kinds.js";
import { HEAD_SIZE } from "./container.js";
import type { InputFormat } from "./input-format.js";
import { isSearchable } from "./searchable.js";

/** The last 512 bytes of a disk image start with this. */
const DMG_TRAILER = { size: 512, signature: "koly\0\0\0\x04" } as const;

export const UNOPENED: InputFormat = {
  sniff: ({ head }) => (unopenedArchiveKind(head) ? "yes" : "no"),
  open: async ({ head }) => ({ unopened: unopenedArchiveKind(head) as string }),
};

export const DMG: InputFormat = {
  sniff: (start) => (start.size >= DMG_TRAILER.size && isSearchable(start) ? "maybe" : "no"),
  hasClue: (stretch) => hasSignature(stretch, DMG_TRAILER.signature, stretch.length - DMG_TRAILER.size),
  async open({ source, size }) {
    const trailer = await source.read(size - DMG_TRAILER.size, DMG_TRAILER.signature.length);
    return hasSignature(trailer, DMG_TRAILER.signature) ? { unopened: "a disk image (DMG)" } : null;
  },
};

export const COMPACT_PRO: InputFormat = {
  sniff: ({ head, size }) => (startsLikeCompactPro(head, size) ? "maybe" : "no"),
  open: async ({ source, head }) =>
    (await hasCompactProDirectory(source, head)) ? { unopened: COMPACT_PRO_KIND } : null,
};

/** What the user can do about a kind that was not opened. */
export function helpToOpen(kind: string): Help {
  const program = programFor(kind);
  return program ? { remedy: "install", details: { kind, program } } : { remedy: "other-tool", details: { kind } };
}

/** Why a file cannot be opened. `unopened` is what the registry said it is, if anything. */
export async function notAnInput(source: Source, unopened: string | undefined): Promise<ZipforkError> {
  if (source.size === 0) return new FormatError("input.unknown", "it is not an archive: it is empty");
  if (unopened) {
    const message = `it is ${unopened}, which zipfork does not read${programFor(unopened) ? " by itself" : ""}`;
    const { details, remedy } = helpToOpen(unopened);
    return new UnsupportedError("input.unsupported", message, details, remedy);
  }
  const guess = guessKind(await source.read(0, Math.min(source.size, HEAD_SIZE)));
  const message = `it is not an archive, and has no Mac metadata${guess ? `; it looks like ${guess}` : ""}`;
  return new FormatError("input.unknown", message, { kind: guess });
}
