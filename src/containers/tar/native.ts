import type { Source } from "../../base/source.js";
import { macNameOf } from "../../formats/attributes/servers.js";
import { NO_METADATA, withXattrs } from "../../formats/metadata.js";
import type { NativeMetadata } from "../container.js";
import type { TarMember } from "./members.js";
import { paxXattrs } from "./pax.js";
import { type PaxHeader, recordsOf } from "./pax-header.js";

/** macOS tar stores attributes in pax records as well as in `._` members. */
export function paxMetadata(source: Source, members: readonly TarMember[]): NativeMetadata {
  const headersOf = (index: number): PaxHeader[] =>
    (members[index] as TarMember).pax.filter(({ hasMacXattrs }) => hasMacXattrs);
  return {
    format: { id: "pax", label: "pax records" },
    removal: "by-attribute",
    has: (index) => headersOf(index).length > 0,
    size: (index) => headersOf(index).reduce((sum, { size }) => sum + size, 0),
    async read(index) {
      const xattrs = paxXattrs(await recordsOf(source, headersOf(index)));
      return {
        metadata: withXattrs(NO_METADATA, xattrs),
        names: new Set(xattrs.map(({ name }) => macNameOf(name) ?? name)),
      };
    },
    bsdRecords(removed) {
      const found = members.filter(
        ({ pax }, index) => !removed[index] && pax.some(({ bsdRecords }) => bsdRecords !== "none"),
      );
      const fromMac = found.some(({ pax }) => pax.some(({ bsdRecords }) => bsdRecords === "mac"));
      return { entries: found.length, fromMac };
    },
  };
}
