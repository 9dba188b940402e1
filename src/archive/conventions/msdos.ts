// MS-DOS, after Apple's specification: `STEM.ADF`, which does not say what extension its data file has.
import { baseName, dosStem, folderOf, splitExtension } from "../../base/paths.js";
import type { Claim, Convention, Paths } from "./convention.js";
import { withDataFiles } from "./data-file.js";

const stemOf = (path: string): string => folderOf(path).toUpperCase() + dosStem(baseName(path));

const fitting = ({ target }: Claim, paths: Paths): readonly number[] => paths.findBy(stemOf, target.toUpperCase());

export const msdos: Convention = {
  anywhere: /\.(?:ADF|adf)$/,
  claims: (path) => (/.\.ADF$/is.test(baseName(path)) ? [["header", path.slice(0, -".ADF".length)]] : []),
  fitting,
  confirm: (own, view) => withDataFiles(own, view, (header) => fitting(header, view.paths)),
  beside: (name) => [".ADF", ".adf"].map((extension) => splitExtension(name)[0] + extension),
  nearby: (name, list) => list("").filter((other) => stemOf(other) === stemOf(name)),
};
