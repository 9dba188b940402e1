import { NO_METADATA, withXattrs } from "../../formats/metadata.js";
import type { NativeMetadata } from "../container.js";
import type { TarMember } from "./members.js";
import { bsdRecordsIn, macXattrName, paxXattrs } from "./pax.js";

/** Only the tar of macOS and the BSDs writes these. */
const MAC_RECORDS = ["LIBARCHIVE.creationtime", "SCHILY.fflags"];

/** macOS tar stores attributes in pax records as well as in `._` members. */
export function paxMetadata(members: readonly TarMember[]): NativeMetadata {
  const headersOf = (index: number): TarMember["pax"] => (members[index] as TarMember).pax;
  return {
    format: "pax records",
    removal: "by-attribute",
    has: (index) => headersOf(index).some(({ records }) => records.some(({ key }) => macXattrName(key) !== null)),
    async read(index) {
      const xattrs = paxXattrs(headersOf(index).flatMap(({ records }) => records));
      return { metadata: withXattrs(NO_METADATA, xattrs), names: new Set(xattrs.map(({ name }) => name)) };
    },
    bsdRecords(removed) {
      const found = members
        .filter(({ pax }, index) => pax.length > 0 && !removed[index])
        .map(({ pax }) => pax.flatMap(({ records }) => [...bsdRecordsIn(records)]))
        .filter((records) => records.length > 0);
      return { entries: found.length, fromMac: found.flat().some(({ key }) => MAC_RECORDS.includes(key)) };
    },
  };
}
