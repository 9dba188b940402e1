import type { Archive } from "../archive/archive.js";
import type { Item } from "../archive/item.js";
import { itemBatches } from "../archive/item-stream.js";
import { fileCreator, fileType } from "../formats/finder/finder-info.js";
import { NO_METADATA } from "../formats/metadata.js";
import type { Resource } from "../formats/resource-map/resource-fork.js";
import { resourcesOf } from "./item-facts.js";
import { type ReportOptions, reporterFor, reportLookedAt } from "./report.js";

/** For `list`. */
export interface ListOptions extends ReportOptions {
  /** Include the items that have no Mac metadata. */
  readonly all?: boolean;
}

/** One line of `list --json`. */
export interface ListRecord {
  readonly input: string;
  readonly path: string;
  readonly kind: Item["kind"];
  readonly status: Item["status"];
  /** Of the data fork. */
  readonly size: number | null;
  readonly header: string | null;
  readonly type: string | null;
  readonly creator: string | null;
  readonly resourceForkSize: number;
  /** Null where the fork is not a resource map. */
  readonly resourceCount: number | null;
  readonly xattrs: readonly { readonly name: string; readonly size: number }[];
}

export function listRecord(input: string, item: Item, resources: readonly Resource[] | null): ListRecord {
  const { finderInfo, resourceFork, xattrs } = item.metadata ?? NO_METADATA;
  // A folder's Finder Info has its window where a file's has type and creator.
  const codes = item.kind === "directory" ? null : finderInfo;
  return {
    input,
    path: item.path,
    kind: item.kind,
    status: item.status,
    size: item.size,
    header: item.header,
    type: fileType(codes),
    creator: fileCreator(codes),
    resourceForkSize: resourceFork.length,
    resourceCount: resources?.length ?? null,
    xattrs: xattrs.map(({ name, bytes }) => ({ name, size: bytes.length })),
  };
}

/** A record for each item that has Mac metadata. */
export async function* list(archive: Archive, options: ListOptions = {}): AsyncGenerator<ListRecord> {
  const report = reporterFor(archive, options);
  for await (const batch of itemBatches(archive, { data: "heads", nested: options.nested, report })) {
    for (const item of batch) {
      reportLookedAt(item, report);
      if (options.all || item.metadata) yield listRecord(archive.name, item, resourcesOf(item, report));
    }
  }
}
