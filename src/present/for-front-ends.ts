import type { KindName } from "../ops/packages/kind.js";
import { KINDS } from "../ops/packages/kinds.js";

// The choices, codes and limits that the command and the page put into words.
export { HASH_NAMES } from "../base/engine.js";
export { DEFAULT_LIMITS, LIMIT_KINDS } from "../base/limits.js";
// The small words that errors use too, for the command and the page, which may not import `base`.
export { formatSize, plural, printable } from "../base/words.js";
export { laterParts } from "../containers/split-zip.js";
export { HOMES } from "../formats/apple/file-info.js";
export { NAME_CONVENTIONS } from "../formats/apple/foreign-names.js";
// What the command and the page need to show one item or failure, outside any operation.
export { isEmptyFork } from "../formats/resource-map/resource-fork.js";
export { FINDING_CODES, LEVELS, unreadableFinding } from "../ops/audit/finding.js";
export { itemPart } from "../ops/cat.js";
export { REPAIR_CODES } from "../ops/fix/repair.js";
export { PROGRAM_TYPES } from "../ops/guard/resources.js";
export { MERGE_FORMATS } from "../ops/merge.js";
export { LAYOUTS } from "../ops/output/layouts.js";
export { KIND_NAMES } from "../ops/packages/kind.js";
export { describeItem, type PreviewFile, previewItem } from "../ops/recover/preview.js";
export { STRIP_CLASSES, STRIP_EXTRAS } from "../ops/strip/selection.js";
export { UNZIP_EXTRAS } from "../ops/unzip/unzip.js";

/** `a.tar.gz` is `a` and `.tar.gz`, and `a.zip.001` is `a` and `.zip`. A leading dot starts no extension. */
export function splitArchiveName(given: string): [stem: string, extension: string] {
  const name = given.replace(/(?<=.\.zip)\.001$/i, "");
  const extension = /(?<=.)(\.tar)?\.[^.]+$/i.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
}

/** What a kind of package is called, with and without its article, and who refuses one that is wrong. */
export function describeKind(name: KindName): { title: string; noun: string; readers: string } {
  const { title, readers } = KINDS[name];
  return { title, noun: title.replace(/^an? /, ""), readers };
}
