// The public API for Node: all of the browser-safe one, with paths, streams and folders. Export deliberately.
export * from "../index.js";
export type { PackOptions } from "../ops/pack.js";
export { findArchives } from "./find-archives.js";
export { writeInPlace } from "./in-place.js";
export { checkUnchanged, type NodeInput, type NodeOpenOptions, open } from "./open.js";
export { pack } from "./pack.js";
export { streamSink } from "./stream-sink.js";
export { removeTemporaryFiles } from "./temporary.js";
export { type WriteOptions, writeFile } from "./write-file.js";
export { writeFolder } from "./write-folder.js";
