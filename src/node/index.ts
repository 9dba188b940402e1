// The public API for Node: all of the browser-safe one, with paths, streams and folders. Export deliberately.
export * from "../index.js";
export type { PackOptions } from "../ops/pack.js";
export type { NodeInput, NodeOpenOptions } from "./input/open.js";
export {
  audit,
  clean,
  extract,
  files,
  fix,
  items,
  list,
  merge,
  open,
  pack,
  planFix,
  planStrip,
  recover,
  show,
  strip,
  unzip,
  writeFile,
  writeFolder,
  writeInPlace,
} from "./operations.js";
export type { WriteOptions } from "./output/file.js";
export { streamSink } from "./output/file.js";
