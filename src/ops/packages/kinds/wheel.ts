import { folderOf } from "../../../base/paths.js";
import { readRange, type Source } from "../../../base/source.js";
import { toBase64 } from "../../../base/text.js";
import type { Kind, Listing } from "../kind.js";

/** A row of CSV: a path, in quotes if it needs them, and then its hash and size. */
const ROW = /(?:"((?:[^"]|"")*)"|([^,\r\n]*))[^\r\n]*(?:\r\n|\n|\r|$)/g;

function* listings(text: string): Generator<Listing> {
  for (const { 0: row, 1: quoted, 2: plain, index: start } of text.matchAll(ROW)) {
    const path = quoted?.replaceAll('""', '"') ?? plain;
    if (path) yield { path, start, end: start + row.length };
  }
}

async function restate(row: string, data: Source): Promise<string> {
  const hash = (await import("@noble/hashes/sha2.js")).sha256.create();
  for await (const chunk of readRange(data, 0, data.size)) hash.update(chunk);
  const digest = toBase64(hash.digest()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return row.replace(/,[^,]*,\d*(?=[\r\n]*$)/, `,sha256=${digest},${data.size}`);
}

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
  index: { paths: ({ marker }) => [`${folderOf(marker)}RECORD`], listings, restate, signatures: [".jws", ".p7s"] },
};
