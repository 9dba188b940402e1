// The choices, codes and limits that the command and the page put into words.
export { HASH_NAMES } from "../base/engine.js";
export { DEFAULT_LIMITS, LIMIT_KINDS } from "../base/limits.js";
export { HOMES } from "../formats/apple/file-info.js";
export { NAME_CONVENTIONS } from "../formats/apple/foreign-names.js";
export { FINDING_CODES, LEVELS } from "../ops/audit/finding.js";
export { REPAIR_CODES } from "../ops/fix/repair.js";
export { PROGRAM_TYPES } from "../ops/guard/resources.js";
export { MERGE_FORMATS } from "../ops/merge.js";
export { LAYOUTS } from "../ops/output/layouts.js";
export { KIND_NAMES } from "../ops/packages/kind.js";
export { STRIP_CLASSES, STRIP_EXTRAS } from "../ops/strip/selection.js";
export { UNZIP_EXTRAS } from "../ops/unzip/unzip.js";
