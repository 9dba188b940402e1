// Nothing in an archive proves that it is meant for one of these.
import type { Kind } from "../kind.js";

/** The folders in which Lambda looks for a layer's files, and those in which a function's Java classes start. */
const LAMBDA_FOLDER = /(?<=^|\/)(?:python|nodejs|node_modules|ruby|java|bin|lib|extensions|com|org)\//;

/** Lambda looks for these only at the top, so a folder that holds one is a wrapper whatever its name. */
const HANDLERS = ["bootstrap", "lambda_function.py", "lambda_function.rb"];

/** The AWS Lambda Developer Guide, on .zip deployment packages and on packaging layers. */
export const lambda: Kind = {
  title: "an AWS Lambda function",
  readers: "Lambda's runtimes",
  markers: [...HANDLERS, "index.js", "index.mjs"],
  needs: ["wrapper-folder", "modes"],
  wrapperIn(folders, contents) {
    const ownFolder = LAMBDA_FOLDER.exec(folders);
    const isFunction = (): boolean => HANDLERS.some((name) => contents.find(folders + name) !== undefined);
    return !ownFolder || isFunction() ? folders : folders.slice(0, ownFolder.index);
  },
  programs: ["bootstrap"],
  isLinuxOnly: true,
};

/** Microsoft's "Naming Files, Paths, and Namespaces". */
export const windows: Kind = {
  title: "a ZIP for Windows",
  readers: "Windows and its File Explorer",
  markers: [],
  needs: ["windows-name"],
};
