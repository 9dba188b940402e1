import type { Archive } from "../archive/archive.js";
import type { LoadedItem } from "../archive/item.js";
import { itemBatches } from "../archive/item-stream.js";
import { warning } from "../base/diagnostics.js";
import { joinAccents, toNfc } from "../base/paths.js";
import { type Sink, toBytes, toStream } from "../base/sink.js";
import type { Chunks } from "../base/source.js";
import { guardItem } from "./guard/guard.js";
import {
  type ItemLocation,
  isOlderSidecar,
  isReal,
  locatorFor,
  mayBeNoHeader,
  type SidecarFile,
} from "./real-files.js";
import { type ReportOptions, reporterFor } from "./report.js";

/** A file that `files` yields. Its data can be read, any number of times, until the archive is closed. */
export interface RealFile {
  /** With `/` between folders, and accents joined to their letters. It is untrusted: it may hold `..`. */
  readonly path: string;
  /** The data of a link is its target. */
  readonly kind: "file" | "symlink";
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number | null;
  /** True where the data is not the whole file, as with a font that lives in its resource fork. `unzip` keeps the rest. */
  readonly needsMetadata: boolean;
  /** All of the data, checked against its checksum. */
  bytes(): Promise<Uint8Array>;
  /** The same, a piece at a time. */
  stream(): ReadableStream<Uint8Array>;
}

function readable(data: () => Chunks): Pick<RealFile, "bytes" | "stream"> {
  const write = async (sink: Sink): Promise<void> => {
    for await (const chunk of data()) await sink(chunk);
  };
  return { bytes: () => toBytes(write), stream: () => toStream(write) };
}

/** The path for `stored`, which is the item's own or another in the same input. Callers make files of that name. */
function pathFor(item: LoadedItem, { ownPath }: ItemLocation, stored = ownPath): string {
  return item.path.slice(0, -toNfc(ownPath).length) + joinAccents(stored);
}

function ownFile(item: LoadedItem, where: ItemLocation, needsMetadata: boolean): RealFile {
  const { kind, size, modified, data } = item;
  const path = pathFor(item, where);
  return { path, kind: kind as RealFile["kind"], size: size ?? 0, modified, needsMetadata, ...readable(data) };
}

function sidecarFile(item: LoadedItem, where: ItemLocation, sidecar: SidecarFile): RealFile {
  const { bytes = new Uint8Array(0), failure, declaredSize = bytes.length } = sidecar;
  const data = (): Chunks => {
    if (failure) throw failure;
    return [bytes];
  };
  const path = pathFor(item, where, sidecar.path);
  return { path, kind: "file", size: declaredSize, modified: item.modified, needsMetadata: false, ...readable(data) };
}

/** The real files and links, in the order of the input: those that `strip` keeps. Folders are left out. */
export async function* files(archive: Archive, options: ReportOptions = {}): AsyncGenerator<RealFile> {
  const report = reporterFor(archive, options);
  const locate = await locatorFor(archive);
  for await (const batch of itemBatches(archive, { data: "heads", nested: options.nested, report, keepsOpen: true })) {
    for (const item of batch) {
      for (const diagnostic of item.diagnostics) report(diagnostic);
      const where = locate(item);
      const loss = await guardItem(item);
      const hasData = item.kind !== "directory" && !item.diagnostics.some(({ code }) => code === "entry.special");
      if (hasData && isReal(item, where)) yield ownFile(item, where, loss !== null);
      else if (loss)
        report(warning("output.content-dropped", item.path, `${loss.reason}, and it has no file`, { remedy: "unzip" }));
      for (const origin of item.origins)
        if (isOlderSidecar(origin) || mayBeNoHeader(origin, where)) yield sidecarFile(item, where, origin);
    }
  }
}
