// What the command needs from this layer, and the library does not offer.

export { absolutePath, exists, fileId, statOf, systemPath } from "./disk.js";
export { findArchives } from "./find-archives.js";
export { causeOf, writing } from "./io-errors.js";
export { LineStore } from "./line-store.js";
export { checkUnchanged } from "./open.js";
export { readPathList } from "./path-list.js";
export { removeTemporaryFiles } from "./temporary.js";
