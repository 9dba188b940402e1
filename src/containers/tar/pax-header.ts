// What the index keeps of an extended header. Its records can hold a whole fork, so not all of them stay in memory.
import { untilNul } from "../../base/bytes.js";
import { readExactly, type Source } from "../../base/source.js";
import { BLOCK } from "./header.js";
import { bsdRecordsIn, isAccessList, macXattrName, type PaxRecord, parsePax } from "./pax.js";

type PaxSyntax = "records" | "solaris-acl";

export interface PaxHeader {
  /** Where its own header block is. */
  readonly start: number;
  /** Where its padded data ends. */
  readonly end: number;
  /** Of its data. */
  readonly size: number;
  /** Solaris keeps an access list in a header of its own, which is shown here as one record. */
  readonly syntax: PaxSyntax;
  readonly hasMacXattrs: boolean;
  readonly hasAccessList: boolean;
  /** Whether it has records that only BSD tar knows, and whether a Mac wrote those. */
  readonly bsdRecords: "none" | "bsd" | "mac";
  /** Null once they have been dropped to save memory. `recordsOf` reads them again. */
  records: readonly PaxRecord[] | null;
}

/** Only the tar of macOS and the BSDs writes these. */
const MAC_RECORDS = ["LIBARCHIVE.creationtime", "SCHILY.fflags"];
/** Enough that the headers of an ordinary archive are read only once. */
const CACHE_BYTES = 32 * 2 ** 20;
/** About what the objects of one record take. */
const RECORD_COST = 200;
/** A header of dates and a few small attributes, which nearly every member has, always stays. */
const SMALL_HEADER = 4096;

function parse(data: Uint8Array, syntax: PaxSyntax): PaxRecord[] {
  // Solaris's text follows a number, which counts its entries.
  return syntax === "solaris-acl"
    ? [{ key: "SUN.acl", value: untilNul(data.subarray(data.indexOf(0) + 1)) }]
    : parsePax(data);
}

export function paxHeader(start: number, end: number, data: Uint8Array, syntax: PaxSyntax): PaxHeader {
  const records = parse(data, syntax);
  const bsd = [...bsdRecordsIn(records)];
  return {
    start,
    end,
    size: data.length,
    syntax,
    hasMacXattrs: records.some(({ key }) => macXattrName(key) !== null),
    hasAccessList: records.some(({ key }) => isAccessList(key)),
    bsdRecords: bsd.length === 0 ? "none" : bsd.some(({ key }) => MAC_RECORDS.includes(key)) ? "mac" : "bsd",
    records,
  };
}

/** Returns a function to give each header of an archive to. It lets go of the records that there is no room for. */
export function recordCache(): (header: PaxHeader) => void {
  let room = CACHE_BYTES;
  return (header) => {
    const cost = header.size + RECORD_COST * (header.records?.length ?? 0);
    if (cost <= SMALL_HEADER) return;
    if (cost <= room) room -= cost;
    else header.records = null;
  };
}

export async function recordsOf(source: Source, headers: readonly PaxHeader[]): Promise<PaxRecord[]> {
  const all: (readonly PaxRecord[])[] = [];
  for (const { records, start, size, syntax } of headers) {
    // Reading from its own block lets a compressed stream give that block next without starting over.
    all.push(records ?? parse((await readExactly(source, start, BLOCK + size)).subarray(BLOCK), syntax));
  }
  return all.flat();
}
