// The table of documents: files that are made from a data fork, with or without help from its resources.

import { attempt, ZipforkError } from "../../base/errors.js";
import type { Work } from "../../base/work.js";
import type { ForkIndex } from "../fork-index.js";
import { type DocumentData, type DocumentOutput, FIRST_TEXT_PICTURE } from "./document.js";
import { pictureStart } from "./picture-start.js";
import { readSoundDesignerFormat } from "./sound-designer-format.js";

export type DocumentConverter = (data: DocumentData, fork: ForkIndex) => DocumentOutput | Work<DocumentOutput>;

export interface DocumentType {
  /** For messages. */
  readonly noun: string;
  /** Selecting any of these resource types also selects this document. */
  readonly askedForBy: readonly string[];
  readonly matches: (data: DocumentData, fork: ForkIndex) => boolean;
  /** Whether the converter reads the data as it writes, so that it may be of any size. */
  readonly isStreamed: boolean;
  readonly load: () => Promise<DocumentConverter>;
}

/** SimpleText's own types: plain, read-only and stationery. */
const TEXT_TYPES = ["TEXT", "ttro", "sEXT"];

const DOCUMENT_TYPES: readonly DocumentType[] = [
  {
    noun: "QuickTime movie",
    askedForBy: ["moov"],
    matches: (_, fork) => fork.first("moov") !== undefined,
    isStreamed: true,
    load: async () => (await import("./movie.js")).flattenMovie,
  },
  {
    noun: "Sound Designer II file",
    askedForBy: ["snd "],
    matches: isSoundDesigner,
    isStreamed: true,
    load: async () => (await import("./sound-designer.js")).convertSoundDesigner,
  },
  {
    noun: "styled text",
    askedForBy: ["styl"],
    matches: isStyledText,
    isStreamed: false,
    load: async () => (await import("./styled-text.js")).convertStyledText,
  },
  {
    noun: "PICT file",
    askedForBy: ["PICT"],
    matches: (data, fork) => pictureStart(data, fork) !== null,
    isStreamed: false,
    load: async () => (await import("./picture-file.js")).convertPictureFile,
  },
];

export function documentTypeOf(data: DocumentData, fork: ForkIndex): DocumentType | undefined {
  return DOCUMENT_TYPES.find(({ matches }) => matches(data, fork));
}

/** A file that has lost its type code is recognised by the three `STR ` resources that give its format. */
function isSoundDesigner(_: DocumentData, fork: ForkIndex): boolean {
  if (fork.first("STR ") === undefined) return false;
  return fork.options.fileType === "Sd2f" || !(attempt(() => readSoundDesignerFormat(fork)) instanceof ZipforkError);
}

function isStyledText(_: DocumentData, fork: ForkIndex): boolean {
  const { fileType } = fork.options;
  const hasStyles = fork.first("styl") !== undefined;
  if (fileType !== null && TEXT_TYPES.includes(fileType))
    return hasStyles || fork.find("PICT", FIRST_TEXT_PICTURE) !== undefined;
  // In a fork with TEXT resources, as programs have, the styles belong to those and not to the data fork.
  return fileType === null && fork.find("styl", 128) !== undefined && fork.first("TEXT") === undefined;
}
