// What the command needs from this layer, and the library does not offer.
export { findArchives } from "./find-archives.js";
export { checkUnchanged } from "./open.js";
export { removeTemporaryFiles } from "./temporary.js";
