// The Mac files that open by themselves, although they are not archives.
import { appleFileKind } from "../../formats/apple/file.js";
import { looksLikeResourceFork } from "../../formats/resource-map/resource-fork.js";
import { findBinHex, hasBinHexMarker } from "../../formats/wrappers/binhex-text.js";
import { BINHEX_SEARCH, wrapperKind } from "../../formats/wrappers/kinds.js";
import { HEAD_SIZE } from "../container.js";
import type { InputFormat } from "../input-format.js";

const AS_WRAPPER = { role: { is: "wrapper", isInput: true } } as const;

export const HEADER: InputFormat = {
  sniff: ({ head }) => (appleFileKind(head) === "double" ? "yes" : "no"),
  open: async () => ({ role: { is: "header", isInput: true } }),
};

export const WRAPPER: InputFormat = {
  sniff: ({ head, size }) => (wrapperKind(head.subarray(0, HEAD_SIZE), size) ? "yes" : "no"),
  open: async () => AS_WRAPPER,
};

export const BARE_FORK: InputFormat = {
  sniff: ({ head, size }) => (looksLikeResourceFork(head, size) ? "yes" : "no"),
  open: async () => ({ role: { is: "bare-fork", isInput: true } }),
};

/** BinHex at the end of a mail or a long description. */
export const BINHEX_IN_TEXT: InputFormat = {
  sniff({ head, size }) {
    // Where all of the file is at hand, the marker is the quicker test.
    const mayHaveMarker = size > HEAD_SIZE && (head.length < size || hasBinHexMarker(head));
    return mayHaveMarker && head.lastIndexOf(0, HEAD_SIZE - 1) < 0 ? "maybe" : "no";
  },
  hasClue: hasBinHexMarker,
  open: async ({ source, size }) =>
    findBinHex(await source.read(0, Math.min(size, BINHEX_SEARCH))) < 0 ? null : AS_WRAPPER,
};
