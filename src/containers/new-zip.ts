// The ZIP is also the format that zipfork writes new archives in.
export { type NewEntry, unixMode, ZipWriter } from "./zip/writer.js";
