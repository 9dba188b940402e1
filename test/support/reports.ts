// Inputs for the reports, and a reader for CSV that goes by RFC 4180 alone.
import { deflateSync } from "node:zlib";
import { be16, be32, bytes, pascal, zeros } from "./bytes.js";

/** 0xa63435c2 is 1992-05-11 14:31:30 by a Mac's clock. In Mac Roman, 0xba is ∫. */
export const ckid = ({ user = "Ann Lee", comment = "Fix the menus", version = 4 } = {}) =>
  bytes(
    be32(0, 0x3fe53230),
    be16(version, 1),
    zeros(6),
    be32(0xa63435c2, 0xa63435c2),
    zeros(14),
    ...["Editor\xbaSources\xba", user, "7", "main.c", "menus"].flatMap((text) => [pascal(text), [0]]),
    be16(comment.length),
    comment,
    [0],
  );

export const DROPBOX_VALUE = { dropbox_fileid_local: { machineid_attr: { data: "AAECAwQFBgcICQoLDA0ODw==" } } };
export const DROPBOX_ATTRIBUTE = bytes(deflateSync(JSON.stringify(DROPBOX_VALUE)));

/** Each row after the first, as an object with the first row's names. */
export function csvRecords(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text
    .replace(/^\ufeff/, "")
    .matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy)) {
    rows.at(-1).push(bare ?? quoted.replaceAll('""', '"'));
    if (end !== ",") rows.push([]);
  }
  const [names, ...records] = rows.slice(0, -1);
  return records.map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], cell])));
}
