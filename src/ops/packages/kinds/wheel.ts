import { folderOf } from "../../../base/paths.js";
import type { Kind } from "../kind.js";

/** The Python Packaging Authority's "Binary distribution format". */
export const wheel: Kind = {
  title: "a Python wheel",
  readers: "wheel, pip and PyPI",
  markers: ["*.dist-info/WHEEL"],
  // An installer adds INSTALLER, so a folder that has one is an installed copy, as in a function with its libraries.
  confirm: (found) =>
    found.has(`${folderOf(found.marker)}RECORD`) &&
    (found.isNamed(/\.whl$/i) || !found.has(`${folderOf(found.marker)}INSTALLER`)),
  needs: ["wrapper-folder", "package-index"],
  goesByNames: true,
};
