import type { Work } from "../../base/work.js";
import { PICT_EXTENSION } from "../../formats/file-kinds.js";
import type { ForkIndex } from "../fork-index.js";
import { pictureFiles } from "../images/pict/convert.js";
import { type DocumentData, type DocumentOutput, stemWithout } from "./document.js";
import { pictureStart } from "./picture-start.js";

export function convertPictureFile(data: DocumentData, fork: ForkIndex): Work<DocumentOutput> {
  const { options } = fork;
  const [bytes, start] = [data.head, pictureStart(data, fork) ?? 0];
  const header = start > 0 ? bytes.subarray(0, start) : undefined;
  return pictureFiles(bytes.subarray(start), stemWithout(options.fileName, PICT_EXTENSION), options, header);
}
