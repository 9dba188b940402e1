// What the path of an output says about its kind, and whether that fits what is to be written there.
import type { Archive } from "../../archive/archive.js";
import {
  A_FOLDER,
  A_ZIP,
  checkOutputName,
  formatOfName,
  PLAIN_DATA,
  sameFormatAs,
  type Written,
} from "../../ops/output/names.js";
import type { StripPlan } from "../../ops/strip/plan.js";
import { statOf } from "../disk.js";
import { dataFileName } from "../input/open.js";

const FOLDER_OR_ZIP: Written = { title: "a folder, or a ZIP if the name ends in .zip", formats: [] };

export function namesFolder(path: string): boolean {
  return /[/\\]$/.test(path) || statOf(path)?.isDirectory() === true;
}

/** Throws if a new folder would be named as a file. A slash at the end says that a folder is meant. */
export function checkFolderName(path: string, written = A_FOLDER, inputName = ""): void {
  if (!namesFolder(path)) checkOutputName(path, written, inputName);
}

/** The same for a folder that takes the input's files. Some folders, such as a NAME.pkg, have an extension. */
export function checkCopyName(path: string, archive: Archive): void {
  const { traits, name } = archive;
  checkFolderName(path, FOLDER_OR_ZIP, traits.isLoose && !traits.isOneFile ? name : "");
}

/** Throws if the one file that a plan writes would be named as another format. */
export function checkCleanedName(path: string, plan: StripPlan): void {
  if (plan.writesFiles) return;
  const { archive } = plan.draft;
  const { traits, format, name } = archive;
  if (traits.isOneFile) checkOutputName(path, PLAIN_DATA, plan.unwrappedName ?? dataFileName(archive) ?? name);
  else if (traits.isWritableArchive) checkOutputName(path, sameFormatAs(format), name);
}

/** Whether `fix` makes a folder into a ZIP under this name, as it does for NAME.epub. */
export function namesZipOrPackage(path: string): boolean {
  return !namesFolder(path) && A_ZIP.formats.some((id) => id === formatOfName(path));
}
