import { hasSignature } from "../../base/bytes.js";
import { attempt, ZipforkError } from "../../base/errors.js";
import { PICT_EXTENSION } from "../../formats/file-kinds.js";
import type { ForkIndex } from "../fork-index.js";
import { PICT_FILE_HEADER_SIZE, readPictureFrame } from "../images/pict/read.js";
import type { DocumentData } from "./document.js";

/** Where the picture starts in a PICT file, which some programs write without its header. Null for any other file. */
export function pictureStart({ head }: DocumentData, { options }: ForkIndex): number | null {
  if (hasSignature(head, "\0\x11\x02\xff\x0c\0", PICT_FILE_HEADER_SIZE + 10)) return PICT_FILE_HEADER_SIZE;
  // The mark of version 1 is only two bytes, so the file's type code or extension must also say PICT.
  if (options.fileType !== "PICT" && !PICT_EXTENSION.test(options.fileName)) return null;
  return (
    [PICT_FILE_HEADER_SIZE, 0].find(
      (at) => !(attempt(() => readPictureFrame(head.subarray(at))) instanceof ZipforkError),
    ) ?? null
  );
}
