// The formats that zipfork knows of but does not read, so that it never takes one for an ordinary, clean file.

import type { Help } from "../base/diagnostics.js";
import { FormatError, UnsupportedError, type ZipforkError } from "../base/errors.js";
import type { Source } from "../base/source.js";
import { hasCompactProDirectory, startsLikeCompactPro } from "../formats/compact-pro.js";
import { guessKind, type UnopenedFormat, unopenedArchiveKind } from "../formats/file-kinds.js";
import { HEAD_SIZE, type InputFormat } from "./container.js";

const COMPACT_PRO_KIND: UnopenedFormat = {
  id: "compact-pro",
  title: "a Compact Pro archive",
  program: "unar",
  hasMacNames: true,
};

export const UNOPENED: InputFormat = {
  sniff: ({ head }) => (unopenedArchiveKind(head) ? "yes" : "no"),
  open: async ({ head }) => ({ unopened: unopenedArchiveKind(head) as UnopenedFormat }),
};

export const COMPACT_PRO: InputFormat = {
  sniff: ({ head, size }) => (startsLikeCompactPro(head, size) ? "maybe" : "no"),
  open: async ({ source, head }) =>
    (await hasCompactProDirectory(source, head)) ? { unopened: COMPACT_PRO_KIND } : null,
};

/** What the user can do about a kind that was not opened. */
export function helpToOpen({ title: kind, program }: UnopenedFormat): Help {
  return program ? { remedy: "install", details: { kind, program } } : { remedy: "other-tool", details: { kind } };
}

/** Why a file cannot be opened. `unopened` is what the registry said it is, if anything. */
export async function notAnInput(source: Source, unopened: UnopenedFormat | undefined): Promise<ZipforkError> {
  if (source.size === 0) return new FormatError("input.unknown", "it is not an archive: it is empty");
  if (unopened) {
    const message = `it is ${unopened.title}, which zipfork does not read${unopened.program ? " by itself" : ""}`;
    const { details, remedy } = helpToOpen(unopened);
    return new UnsupportedError("input.unsupported", message, details, remedy);
  }
  const guess = guessKind(await source.read(0, Math.min(source.size, HEAD_SIZE)));
  const message = `it is not an archive, and has no Mac metadata${guess ? `; it looks like ${guess}` : ""}`;
  return new FormatError("input.unknown", message, { kind: guess });
}
