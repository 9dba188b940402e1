// What the command and the page need to show one item or failure, outside any operation.
export { isEmptyFork } from "../formats/resource-map/resource-fork.js";
export { unreadableFinding } from "../ops/audit/finding.js";
export { itemPart } from "../ops/cat.js";
export { describeItem, type PreviewFile, previewItem } from "../ops/recover/preview.js";
