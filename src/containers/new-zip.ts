// The ZIP is also the format that zipfork writes new archives in.
export { storedName, unixMode, ZIP_DATES, ZipWriter } from "./zip/writer.js";
