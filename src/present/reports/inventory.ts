import type { ListRecord } from "../../ops/list.js";
import { dateText } from "../item.js";
import { type Cell, csvRow } from "./csv.js";

const COLUMNS: Readonly<Record<string, (record: ListRecord) => Cell>> = {
  input: ({ input }) => input,
  path: ({ path }) => path,
  kind: ({ kind }) => kind,
  status: ({ status }) => status,
  size: ({ size }) => size,
  dataHash: ({ dataHash }) => dataHash,
  resourceForkSize: ({ resourceForkSize }) => resourceForkSize,
  forkHash: ({ forkHash }) => forkHash,
  resourceCount: ({ resourceCount }) => resourceCount,
  type: ({ type }) => type,
  creator: ({ creator }) => creator,
  created: (record) => ({ date: dateText(record, "created") }),
  modified: (record) => ({ date: dateText(record, "modified") }),
  backedUp: (record) => ({ date: dateText(record, "backedUp") }),
  accessed: (record) => ({ date: dateText(record, "accessed") }),
  datesFromContainer: ({ datesFromContainer }) => datesFromContainer.join(" | "),
  header: ({ header }) => header,
  xattrs: ({ xattrs }) => xattrs.map(({ name }) => name).join(" | "),
};

export const INVENTORY_COLUMNS: readonly string[] = Object.keys(COLUMNS);

export function inventoryRow(record: ListRecord): string {
  return csvRow(Object.values(COLUMNS).map((cellOf) => cellOf(record)));
}
