import type { Archive } from "../../archive/archive.js";
import type { LoadedItem } from "../../archive/item.js";
import { diagnose, warning } from "../../base/diagnostics.js";
import { attempt, UsageError, ZipforkError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { collect } from "../../base/source.js";
import { encodeUtf8 } from "../../base/text.js";
import { ENTRY } from "../../formats/apple/file.js";
import { isBookmark, parseBookmark } from "../../formats/finder/bookmark.js";
import { findEntry, NO_METADATA } from "../../formats/metadata.js";
import {
  compressionOf,
  looksLikeResourceFork,
  parseResourceFork,
  type Resource,
} from "../../formats/resource-map/resource-fork.js";
import { type ConvertedFile, convertIconEntry, convertResources, type RecoveredKind } from "../../resources/convert.js";
import { type ReportOptions, resourcesOf } from "../list.js";
import { PathFilter } from "../path-filter.js";
import { convertOptions } from "../show.js";
import { PORTABLE_NAMES, type Target } from "../write/destination.js";
import { type ItemWriter, type WriteSummary, writeItems } from "../write/item-writer.js";

/** For `recover`. */
export interface RecoverOptions extends ReportOptions {
  /** Write every resource as its raw bytes, and convert none. */
  readonly raw?: boolean;
  /** Only resources of these types, such as `sfnt`. A short one is padded with spaces. */
  readonly types?: readonly string[];
  /** Only these items: paths, folders or globs, as for `show`. */
  readonly paths?: readonly string[];
  /** Hears of each finished file as it is written. */
  readonly onRecovered?: (file: RecoveredFile) => void;
}

/** A finished file that `recover` has written. */
export interface RecoveredFile {
  /** The item that it came from. */
  readonly source: string;
  /** Where it is in the output. */
  readonly path: string;
  readonly kind: RecoveredKind;
  readonly mediaType: string;
  readonly bytes: Uint8Array;
}

/** What `recover` did. */
export interface RecoverSummary extends WriteSummary {
  /** How many things of each kind came out as files that open today. */
  readonly recovered: Partial<Record<RecoveredKind, number>>;
  /** Resources written as raw bytes, by type. */
  readonly raw: ReadonlyMap<string, number>;
  /** Resources of a known type that could not be converted, or not fully. Each was reported. */
  readonly unconverted: number;
}

const RAW_FOLDER = "raw";

function rawName(resource: Resource): string {
  const name = resource.name ? ` ${resource.name}` : "";
  return `${resource.type.trimEnd()} ${resource.id}${name}${compressionOf(resource) ? ".compressed" : ""}.bin`;
}

class Recovery {
  readonly recovered: Partial<Record<RecoveredKind, number>> = {};
  readonly raw = new Map<string, number>();
  unconverted = 0;
  private readonly options: RecoverOptions;
  private readonly types: readonly string[] | undefined;
  /** A Type 1 font's outlines and metrics come from two files, in either order. They are matched by name. */
  private readonly halves = new Map<string, { item: LoadedItem; file: ConvertedFile }>();

  constructor(options: RecoverOptions) {
    this.options = options;
    this.types = options.types?.length ? options.types.map((type) => type.padEnd(4)) : undefined;
    const wrong = this.types?.find((type) => [...type].length > 4);
    if (wrong)
      throw new UsageError("usage.type", `"${wrong}" is not a resource type: those have four characters, such as sfnt`);
  }

  async recoverItem(item: LoadedItem, writer: ItemWriter): Promise<void> {
    const before = writer.summary.files;
    const { resourceFork } = item.metadata ?? NO_METADATA;
    const resources = resourcesOf(item, writer.report);
    if (resources) await this.addResources(item, writer, resources);
    else if (!this.types) await this.addRaw(item, writer, "fork", "resource fork.bin", resourceFork);
    await this.recoverData(item, writer);

    const icon = !this.types && findEntry(item.metadata ?? NO_METADATA, ENTRY.icon);
    const converted = icon && !this.options.raw && attempt(() => convertIconEntry(icon));
    if (converted && !(converted instanceof ZipforkError)) await this.addFinished(item, writer, converted);
    else if (icon) await this.addRaw(item, writer, "icon", "icon entry.bin", icon);
    if (writer.summary.files > before) writer.summary.withMetadata++;
    if (resourceFork.length > 0) await writer.keepDamagedHeaders(item);
  }

  /** A `.dfont` keeps its resources in its data fork, and a modern alias its target. */
  private async recoverData(item: LoadedItem, writer: ItemWriter): Promise<void> {
    const { start, size, path } = item;
    if (!(start instanceof Uint8Array) || !size || item.kind !== "file") return;
    const isAlias = isBookmark(start) && !this.options.raw && !this.types;
    if (!isAlias && !looksLikeResourceFork(start, size)) return;
    const { limits } = writer.context;
    checkLimit(limits, "headerSize", size, path);
    const data = await collect(item.data());
    const found = attempt(() => (isAlias ? parseBookmark(data, limits).path : parseResourceFork(data)));
    if (found instanceof ZipforkError)
      writer.report(warning("fork.unreadable", path, `its data cannot be converted: ${found.message}`));
    else if (Array.isArray(found)) await this.addResources(item, writer, found);
    else if (found !== null) {
      const text = { kind: "link", name: "target.txt", mediaType: "text/plain", companion: false } as const;
      await this.addFinished(item, writer, { ...text, bytes: encodeUtf8(`${found}\n`) });
    }
  }

  private async addResources(item: LoadedItem, writer: ItemWriter, resources: readonly Resource[]): Promise<void> {
    if (resources.length === 0) return;
    const wanted = ({ type }: Resource): boolean => this.types?.includes(type) ?? true;
    const conversions = this.options.raw
      ? [{ resources: resources.filter(wanted), files: [], keepRaw: true, problem: null }]
      : convertResources(resources, convertOptions(item, writer.context), wanted);
    for (const { resources: sources, files, keepRaw, problem } of conversions) {
      writer.context.checkAborted();
      for (const file of files) await this.addFinished(item, writer, file);
      for (const resource of keepRaw ? sources : [])
        await this.addRaw(item, writer, resource.type, rawName(resource), resource.data);
      if (!problem) continue;
      this.unconverted += sources.length;
      const message = `${sources[0]?.type} ${sources[0]?.id}: ${problem.message}${keepRaw ? "; it is written raw" : ""}`;
      writer.report(
        diagnose(problem.code === "resource.unsupported" ? "note" : "warning", item.path, { ...problem, message }),
      );
    }
  }

  private async write(
    item: LoadedItem,
    writer: ItemWriter,
    folder: string,
    name: string,
    bytes: Uint8Array,
  ): Promise<string> {
    // The name comes from the input, and must be neither a path nor hidden.
    const safeName = name.replace(/[/\\]/g, "_").replace(/^\.+/, "_");
    const { paths, problem } = writer.namer.placeFile(`${item.storedPath}/${folder}${safeName}`, (own) => [own]);
    if (problem?.code === "path.unsafe") writer.report(diagnose("warning", item.path, problem));
    await writer.addBytes(item, paths[0] ?? "", bytes);
    return paths[0] ?? "";
  }

  private async addRaw(
    item: LoadedItem,
    writer: ItemWriter,
    type: string,
    name: string,
    bytes: Uint8Array,
  ): Promise<void> {
    await this.write(item, writer, `${RAW_FOLDER}/`, name, bytes);
    this.raw.set(type, (this.raw.get(type) ?? 0) + 1);
  }

  private async addFinished(item: LoadedItem, writer: ItemWriter, file: ConvertedFile): Promise<void> {
    const { kind, name, mediaType, bytes, companion } = file;
    if (!companion) this.recovered[kind] = (this.recovered[kind] ?? 0) + 1;
    const path = await this.write(item, writer, "", name, bytes);
    this.options.onRecovered?.({ source: item.path, path, kind, mediaType, bytes });

    const [, stem, extension] = /^(.*)\.(afm|pfb)$/s.exec(name) ?? [];
    if (!extension) return;
    const other = this.halves.get(`${stem}.${extension === "afm" ? "pfb" : "afm"}`);
    this.halves.set(name, { item, file });
    if (!other || other.item === item) return;
    const [outlines, metrics] = extension === "pfb" ? [item, other.file] : [other.item, file];
    await this.write(outlines, writer, "", metrics.name, metrics.bytes);
  }
}

/** Turns resources into files that open today, in a folder for each source file. What is not converted comes out raw. */
export async function recover(archive: Archive, target: Target, options: RecoverOptions = {}): Promise<RecoverSummary> {
  const recovery = new Recovery(options);
  const filter = await PathFilter.from(options.paths);
  const settings = { ...options, rules: PORTABLE_NAMES, readsData: false };
  const summary = await writeItems(archive, target, settings, async (item, writer) => {
    if (filter.wants(item)) await recovery.recoverItem(item, writer);
  });
  filter.reportUnmatched(options.onDiagnostic);
  return { ...summary, recovered: recovery.recovered, raw: recovery.raw, unconverted: recovery.unconverted };
}
