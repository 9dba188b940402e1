// Netatalk: `.AppleDouble/NAME`, and `.AppleDouble/.Parent` for the folder itself.
import { baseName, folderOf } from "../../base/paths.js";
import { type Convention, outsideOf } from "./convention.js";
import { withDataFiles } from "./data-file.js";

const FOLDER = /(?:^|\/)\.AppleDouble$/;

export const netatalk: Convention = {
  segment: /\.AppleDouble\//,
  folder: FOLDER,
  claims(path) {
    const target = outsideOf(FOLDER, path);
    return target === null ? [] : [["header", baseName(path) === ".Parent" ? folderOf(target) : target]];
  },
  confirm: withDataFiles,
  beside: (name) => [`.AppleDouble/${name}`],
};
