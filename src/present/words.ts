// The small words that errors use too, for the command and the page, which may not import `base`.
export { formatSize, plural, printable } from "../base/words.js";
