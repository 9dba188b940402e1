// What the command needs from this layer, and the library does not offer.

export { emptySummary, nothingRemaining } from "../ops/strip/draft.js";
export { absolutePath, exists, fileId, linkStatOf, statOf, systemPath } from "./disk.js";
export { protectCopy } from "./disk-digests.js";
export { DiskSeals, type SealedFolder, sealedFolderAround, type Touch } from "./disk-seals.js";
export type { FolderPart } from "./folder-input.js";
export { rehearseInPlace, writeInPlace } from "./in-place.js";
export { causeOf, writing } from "./io-errors.js";
export { LineStore } from "./line-store.js";
export { checkUnchanged, dataFileName, openFolderPart } from "./open.js";
export { readPathList } from "./path-list.js";
export { excludesFrom } from "./search/excludes.js";
export { AUDITED_KINDS, type FileKind } from "./search/file-kind.js";
export { search } from "./search/search.js";
export { isLeftover, LEFTOVER, removeTemporaryFiles, stopOnExit } from "./temporary.js";
export { type Placement, placeFile } from "./write-file.js";
export { placeFolder } from "./write-folder.js";
