// Nothing in an archive proves that it is meant for one of these.

import { folderOf } from "../../../base/paths.js";
import type { Contents } from "../contents.js";
import type { Kind } from "../kind.js";
import { aboveImportedPackage, aboveJavaPackage } from "../needed-folders.js";

/** The folders in which Lambda looks for a layer's files, and those in which a function's Java classes start. */
const LAMBDA_FOLDER =
  /(?<=^|\/)(?:python|nodejs|node_modules|ruby|java|bin|lib|lib64|vendor|dotnetcore|extensions|com|org)\//;

/** Lambda looks for these only at the top, so a folder that holds one is a wrapper whatever its name. */
const HANDLERS = ["bootstrap", "lambda_function.py", "lambda_function.rb"];

/** The part of the folders that hold everything which is no part of a layer, or of a Python or Java package. */
async function lambdaWrapper(folders: string, contents: Contents): Promise<string> {
  const holds = (name: string): boolean => contents.find(folders + name) !== undefined;
  const parent = folderOf(folders.slice(0, -1));
  const isFunction = HANDLERS.some(holds);
  const ownFolder = LAMBDA_FOLDER.exec(
    isFunction && !/(?:^|\/)(?:node_modules|site-packages)\//.test(folders) ? "" : folders,
  );
  const aboveClasses = await aboveJavaPackage(contents, folders);
  const limits = [
    folders.slice(0, ownFolder?.index),
    aboveClasses === null && !ownFolder ? "" : aboveClasses,
    holds("__init__.py") && !isFunction ? parent : null,
    await aboveImportedPackage(contents, folders),
  ];
  return folders.slice(0, Math.min(...limits.map((limit) => (limit ?? folders).length)));
}

/** The AWS Lambda Developer Guide, on .zip deployment packages and on packaging layers. */
export const lambda: Kind = {
  title: "an AWS Lambda function",
  readers: "Lambda's runtimes",
  markers: [...HANDLERS, "index.js", "index.mjs"],
  needs: ["wrapper-folder", "modes"],
  wrapperIn: lambdaWrapper,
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
