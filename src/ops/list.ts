import type { Archive } from "../archive/archive.js";
import type { Item, LoadedItem } from "../archive/item.js";
import { diagnose, type Report, warning } from "../base/diagnostics.js";
import { attempt, FormatError, ZipforkError } from "../base/errors.js";
import { fileCreator, fileType } from "../formats/finder/finder-info.js";
import { NO_METADATA } from "../formats/metadata.js";
import { parseResourceFork, type Resource } from "../formats/resource-map/resource-fork.js";

/** What the operations that read items have in common. */
export interface ReportOptions {
  /** Hears of each problem that leaves the rest readable. */
  readonly onDiagnostic?: Report;
}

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

export function reporterFor(archive: Archive, { onDiagnostic = () => {} }: ReportOptions): Report {
  for (const diagnostic of archive.diagnostics) onDiagnostic(diagnostic);
  return onDiagnostic;
}

export function reportItem(item: LoadedItem, report: Report): void {
  for (const diagnostic of item.diagnostics) report(diagnostic);
  if (!item.wrapper) return;
  const message = `it is ${item.wrapper === "AppleSingle" ? "an" : "a"} ${item.wrapper} file; --unwrap opens it`;
  report(diagnose("note", item.path, { code: "wrapper.found", message }));
}

/** The item's resources, or null, with a warning, for a fork that is not a resource map. */
export function resourcesOf({ metadata, path }: Item, report: Report): Resource[] | null {
  if (!metadata?.resourceFork.length) return [];
  const resources = attempt(() => parseResourceFork(metadata.resourceFork));
  if (!(resources instanceof ZipforkError)) return resources;
  report(warning("fork.unreadable", path, `its resource fork is not a resource map: ${resources.message}`));
  return null;
}

/** For a command that only looks: damaged data that it happens to meet is worth a word, and a missing password is not. */
export function reportLookedAt(item: LoadedItem, report: Report): void {
  reportItem(item, report);
  if (item.start instanceof FormatError) report(diagnose("warning", item.path, item.start));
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
  for await (const batch of archive.batches({ data: "heads" })) {
    for (const item of batch) {
      reportLookedAt(item, report);
      if (options.all || item.metadata) yield listRecord(archive.name, item, resourcesOf(item, report));
    }
  }
}
