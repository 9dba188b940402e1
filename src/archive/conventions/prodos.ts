// ProDOS, after Apple's specification: `R.NAME`.
import { baseName, folderOf } from "../../base/paths.js";
import type { Convention } from "./convention.js";
import { withDataFiles } from "./data-file.js";

export const prodos: Convention = {
  segment: /[Rr]\./,
  claims: (path) => (/^R\../is.test(baseName(path)) ? [["header", folderOf(path) + baseName(path).slice(2)]] : []),
  confirm: withDataFiles,
  beside: (name) => [`R.${name}`],
};
