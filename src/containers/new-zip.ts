// The ZIP is also the format that zipfork writes new archives in.
export { type NewEntry, storedName, unixMode, ZIP_DATES, ZipWriter } from "./zip/writer.js";
