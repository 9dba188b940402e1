// The ZIP is also the format that zipfork writes new archives in.
export { storedName, unixMode, ZIP_DATES } from "./zip/new-entry.js";
export { ZipWriter } from "./zip/writer.js";
