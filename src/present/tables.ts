// The choices, codes and limits that the command and the page put into words.
export { HASH_NAMES } from "../base/engine.js";
export { DEFAULT_LIMITS, LIMIT_KINDS } from "../base/limits.js";
export { HOMES } from "../formats/apple/file-info.js";
export { NAME_CONVENTIONS } from "../formats/apple/foreign-names.js";
export { FINDING_CODES, LEVELS } from "../ops/audit/codes.js";
export { REPAIR_CODES } from "../ops/fix/codes.js";
export { PROGRAM_TYPES } from "../ops/guard/resource-tables.js";
export { MERGE_FORMATS } from "../ops/merge.js";
export { KIND_NAMES } from "../ops/packages/names.js";
export { STRIP_CLASSES, STRIP_EXTRAS } from "../ops/rewrite/selection.js";
export { UNZIP_EXTRAS } from "../ops/unzip/extras.js";
export { LAYOUTS } from "../ops/write/layouts.js";
