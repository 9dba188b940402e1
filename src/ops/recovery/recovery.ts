import type { LoadedItem } from "../../archive/item.js";
import { type Problem, restate, warning } from "../../base/diagnostics.js";
import { attempt, UsageError, ZipforkError } from "../../base/errors.js";
import { checkLimit } from "../../base/limits.js";
import { pause } from "../../base/pause.js";
import { collect } from "../../base/source.js";
import { encodeUtf8 } from "../../base/text.js";
import { ENTRY } from "../../formats/apple/file.js";
import { isBookmark, parseBookmark } from "../../formats/finder/bookmark.js";
import { findEntry, NO_METADATA } from "../../formats/metadata.js";
import {
  looksLikeResourceFork,
  parseResourceFork,
  type Resource,
  resourceCompression,
} from "../../formats/resource-map/resource-fork.js";
import { type Budget, COST_IN_PIXELS } from "../../resources/budget.js";
import { convertDocument } from "../../resources/documents/convert.js";
import { documentTypeOf } from "../../resources/documents/document-types.js";
import { ForkIndex } from "../../resources/fork-index.js";
import { InputIndex } from "../../resources/input-index.js";
import { shareResources } from "../../resources/share.js";
import type { Conversion, ConverterOutput } from "../../resources/types.js";
import { convertOptions, newBudget, resourcesOf } from "../item-facts.js";
import type { ItemWriter } from "../write/item-writer.js";
import { ItemFolder } from "./item-folder.js";
import { MetricsPairs } from "./metrics-pairs.js";
import type { ForkOutcome, ItemOutcome, RecoveryCounts, RecoverySettings } from "./records.js";

const WHOLE_FORK = "resource fork.bin";

const loadConverters = (): Promise<typeof import("../../resources/convert.js")> => import("../../resources/convert.js");

/** Recovers the items of one input, for `recover` and `unzip`. Call `finish` after the last item. */
export class Recovery {
  readonly counts: RecoveryCounts = { recovered: {}, finished: [], raw: new Map(), unconverted: 0 };
  private readonly settings: RecoverySettings;
  private readonly types: readonly string[] | undefined;
  private readonly input = new InputIndex();
  private readonly metricsPairs = new MetricsPairs();
  private readonly postponed: (() => Promise<void>)[] = [];
  private budget: Budget | undefined;
  private readonly wants = (type: string): boolean => this.types?.includes(type) ?? true;

  constructor(settings: RecoverySettings = {}) {
    this.settings = settings;
    this.types = settings.types?.length ? settings.types.map((type) => type.padEnd(4)) : undefined;
    const wrong = this.types?.find((type) => [...type].length > 4);
    if (wrong)
      throw new UsageError("usage.type", `"${wrong}" is not a resource type: those have four characters, such as sfnt`);
  }

  /** Writes what can be made of the item into the folder at `path`, which the writer's namer makes safe. */
  async recoverItem(item: LoadedItem, writer: ItemWriter, path: string): Promise<ItemOutcome> {
    const folder = new ItemFolder(item, writer, path, this.counts, this.settings);
    const { resourceFork } = item.metadata ?? NO_METADATA;
    const resources = resourcesOf(item, writer.report);
    const fork = this.indexOf(item, writer, resources ?? []);
    const outcome = await this.addResources(folder, fork, resourceFork);
    if (!resources && !this.types) await folder.addRaw("fork", [WHOLE_FORK, resourceFork]);
    await this.addFromData(folder);
    await this.addIconEntry(folder);
    return { ...outcome, fork, document: await this.addDocument(folder, fork) };
  }

  /** For an item that was not asked for. Its fork may still hold the family of a font that was. */
  passOver(item: LoadedItem, writer: ItemWriter): void {
    const resources = resourcesOf(item, () => {});
    if (resources?.length) shareResources(this.indexOf(item, writer, resources));
  }

  /** Writes the files that had to wait until every fork had been seen. */
  async finish(): Promise<void> {
    for (const write of this.postponed.splice(0)) await write();
  }

  private indexOf(item: LoadedItem, writer: ItemWriter, resources: readonly Resource[]): ForkIndex {
    this.budget ??= newBudget(writer.context);
    const options = convertOptions(item, writer.context, this.budget);
    return new ForkIndex(resources, { ...options, path: item.path, input: this.input });
  }

  /** A `.dfont` keeps its resources in its data fork, and a modern alias its target. */
  private async addFromData(folder: ItemFolder): Promise<void> {
    const { item, writer } = folder;
    const { start, size, path } = item;
    if (!(start instanceof Uint8Array) || !size || item.kind !== "file") return;
    const isAlias = isBookmark(start) && !this.settings.raw && !this.types;
    if (!isAlias && !looksLikeResourceFork(start, size)) return;
    const { limits } = writer.context;
    checkLimit(limits, "headerSize", size, path);
    const data = await collect(item.data());
    const found = attempt(() => (isAlias ? parseBookmark(data, limits).path : parseResourceFork(data)));
    if (found instanceof ZipforkError)
      writer.report(warning("fork.unreadable", path, `its data cannot be converted: ${found.message}`, found));
    else if (Array.isArray(found)) await this.addResources(folder, this.indexOf(item, writer, found), data);
    else if (found !== null) {
      const text = { kind: "link", name: "target.txt", mediaType: "text/plain", companion: false } as const;
      await folder.addFinished({ ...text, bytes: encodeUtf8(`${found}\n`) });
    }
  }

  private async addIconEntry(folder: ItemFolder): Promise<void> {
    const icon = !this.types && findEntry(folder.item.metadata ?? NO_METADATA, ENTRY.icon);
    if (!icon) return;
    const { convertIconEntry } = await loadConverters();
    const converted = !this.settings.raw && attempt(() => convertIconEntry(icon));
    if (converted && !(converted instanceof ZipforkError)) await folder.addFinished(converted);
    else await folder.addRaw("icon", ["icon entry.bin", icon]);
  }

  /** Writes the item as one file that opens today. Returns false if it is no known document, or had a problem. */
  private async addDocument(folder: ItemFolder, fork: ForkIndex): Promise<boolean> {
    const { item, writer } = folder;
    const { start, size } = item;
    if (!(start instanceof Uint8Array) || !size || item.kind !== "file" || this.settings.raw) return false;
    const data = { size, head: start, read: () => writer.dataOf(item)?.chunks ?? [] };
    const type = documentTypeOf(data, fork);
    if (!type?.askedForBy.some(this.wants)) return false;
    const { files, problem } = await convertDocument(type, data, fork);
    for (const file of files) await folder.addFinished(file, true);
    if (problem) folder.report({ ...problem, message: `${type.noun}: ${problem.message}` });
    return !problem;
  }

  private async addResources(folder: ItemFolder, fork: ForkIndex, bytes: Uint8Array): Promise<ForkOutcome> {
    const wanted = fork.resources.filter(({ type }) => this.wants(type));
    // Even raw, each resource is a file to create.
    const refusal = attempt(() => fork.options.budget.spend(COST_IN_PIXELS.file * wanted.length));
    if (refusal instanceof ZipforkError) {
      await folder.addRaw("fork", [WHOLE_FORK, bytes]);
      this.counts.unconverted += wanted.length;
      folder.report(restate(refusal, `its resource fork is written whole: ${refusal.message}`));
      return { converted: [], failed: wanted, unknown: [] };
    }
    const outcome: ForkOutcome = { converted: [], failed: [], unknown: [] };
    for await (const conversion of this.conversionsOf(fork)) {
      const { resources, files, problem, addLater } = conversion;
      await this.addConversion(folder, fork, conversion);
      if (addLater) this.postpone(folder, conversion, addLater);
      const list = problem ? outcome.failed : files.length > 0 ? outcome.converted : outcome.unknown;
      for (const resource of resources) list.push(resource);
    }
    return outcome;
  }

  private async *conversionsOf(fork: ForkIndex): AsyncGenerator<Conversion> {
    const wanted = ({ type }: Resource): boolean => this.wants(type);
    if (this.settings.raw) yield { resources: fork.resources.filter(wanted), files: [], keepRaw: true, problem: null };
    else if (fork.resources.length > 0) yield* (await loadConverters()).convertFork(fork, wanted);
  }

  private postpone(
    folder: ItemFolder,
    { resources, files: earlier }: Conversion,
    addLater: () => Promise<ConverterOutput>,
  ): void {
    // A file is marked as a companion where a better one is to follow. If none does, it counts after all.
    const standIn = earlier.every(({ companion }) => companion) ? earlier[0]?.kind : undefined;
    this.postponed.push(async () => {
      folder.writer.context.checkAborted();
      const { files, problem } = await (await loadConverters()).addedLater(addLater);
      for (const file of files) await folder.addFinished(file);
      if (standIn && files.every(({ companion }) => companion)) folder.count(standIn);
      if (problem) this.reportUnconverted(folder, resources, problem);
    });
  }

  private async addConversion(folder: ItemFolder, fork: ForkIndex, conversion: Conversion): Promise<void> {
    const { resources, files, keepRaw, rawName, problem } = conversion;
    folder.writer.context.checkAborted();
    for (const file of files) {
      await folder.addFinished(file);
      await this.metricsPairs.add(folder, file);
    }
    for (const resource of resources) {
      await pause();
      folder.writer.context.checkAborted();
      const packed = fork.packedFormOf(resource);
      const forms = [packed && rawForm(packed), keepRaw && rawForm(resource, rawName)];
      await folder.addRaw(resource.type, ...forms.filter((form) => !!form));
    }
    if (problem)
      this.reportUnconverted(folder, resources, {
        ...problem,
        message: `${problem.message}${keepRaw ? "; it is written raw" : ""}`,
      });
  }

  private reportUnconverted(folder: ItemFolder, resources: readonly Resource[], problem: Problem): void {
    this.counts.unconverted += resources.length;
    folder.report(restate(problem, `${resources[0]?.type} ${resources[0]?.id}: ${problem.message}`));
  }
}

function rawForm(resource: Resource, ownName?: string): readonly [name: string, bytes: Uint8Array] {
  const name = `${resource.type.trimEnd()} ${resource.id}${resource.name ? ` ${resource.name}` : ""}`;
  return [ownName ?? `${name}${resourceCompression(resource) ? ".compressed" : ""}.bin`, resource.data];
}
