// The files in which PC Exchange and Windows servers keep a Mac's metadata.
import { finderInfo } from "./apple.js";
import { be32, bytes, pascal, zeros } from "./bytes.js";

/** One record of FINDER.DAT. The file was made at the start of 2000, and changed a minute later. */
export function finderRecord(name, dosName, codes = "STAKWILD") {
  const [stem, extension = ""] = dosName.split(".");
  const dates = be32(3_029_529_600, 3_029_529_660, 0, 0x7fffffff);
  return bytes(
    pascal(name),
    zeros(31 - name.length),
    finderInfo(codes),
    dates,
    stem.padEnd(8),
    extension.padEnd(3),
    [0],
  );
}

/** As on a floppy, whose 512-byte clusters hold five records each. */
export const finderDat = (...records) =>
  bytes(...records.map((record, at) => (at % 5 === 4 ? bytes(record, "\xf6".repeat(52)) : record)));

export const afpInfo = (codes) => bytes("AFP\0", be32(0x100, 0, 0x80), finderInfo(codes), zeros(12));
