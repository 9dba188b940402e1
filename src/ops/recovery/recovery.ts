import type { LoadedItem } from "../../archive/item.js";
import { type Problem, warning } from "../../base/diagnostics.js";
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
import { ForkIndex } from "../../resources/fork-index.js";
import { InputIndex } from "../../resources/input-index.js";
import { shareResources } from "../../resources/share.js";
import type { Conversion, ConvertOptions } from "../../resources/types.js";
import { resourcesOf } from "../list.js";
import { convertOptions } from "../show.js";
import type { ItemWriter } from "../write/item-writer.js";
import { ItemFolder } from "./item-folder.js";
import { MetricsPairs } from "./metrics-pairs.js";
import type { RecoveryCounts, RecoverySettings } from "./records.js";

const loadConverters = (): Promise<typeof import("../../resources/convert.js")> => import("../../resources/convert.js");

/** Recovers the items of one input, for `recover` and `unzip`. Call `finish` after the last item. */
export class Recovery {
  readonly counts: RecoveryCounts = { recovered: {}, finished: [], raw: new Map(), unconverted: 0 };
  private readonly settings: RecoverySettings;
  private readonly types: readonly string[] | undefined;
  private readonly input = new InputIndex();
  private readonly metricsPairs = new MetricsPairs();
  private readonly postponed: (() => Promise<void>)[] = [];

  constructor(settings: RecoverySettings = {}) {
    this.settings = settings;
    this.types = settings.types?.length ? settings.types.map((type) => type.padEnd(4)) : undefined;
    const wrong = this.types?.find((type) => [...type].length > 4);
    if (wrong)
      throw new UsageError("usage.type", `"${wrong}" is not a resource type: those have four characters, such as sfnt`);
  }

  /** Writes what can be made of the item into the folder at `path`, which the writer's namer makes safe. */
  async recoverItem(item: LoadedItem, writer: ItemWriter, path: string): Promise<void> {
    const folder = new ItemFolder(item, writer, path, this.counts, this.settings);
    const { resourceFork } = item.metadata ?? NO_METADATA;
    const resources = resourcesOf(item, writer.report);
    if (resources) await this.addResources(folder, resources);
    else if (!this.types) await folder.addRaw("fork", "resource fork.bin", resourceFork);
    await this.addFromData(folder);
    await this.addIconEntry(folder);
  }

  /** For an item that is not to be recovered: a font that is may still need its family from this item's fork. */
  passOver(item: LoadedItem, writer: ItemWriter): void {
    const resources = resourcesOf(item, () => {});
    if (resources?.length) shareResources(new ForkIndex(resources, this.optionsFor(item, writer)));
  }

  /** Writes the files that had to wait until every fork had been seen. */
  async finish(): Promise<void> {
    for (const write of this.postponed.splice(0)) await write();
  }

  private optionsFor(item: LoadedItem, writer: ItemWriter): ConvertOptions {
    return { ...convertOptions(item, writer.context), path: item.path, input: this.input };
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
      writer.report(warning("fork.unreadable", path, `its data cannot be converted: ${found.message}`));
    else if (Array.isArray(found)) await this.addResources(folder, found);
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
    else await folder.addRaw("icon", "icon entry.bin", icon);
  }

  private async addResources(folder: ItemFolder, resources: readonly Resource[]): Promise<void> {
    if (resources.length === 0) return;
    const wanted = ({ type }: Resource): boolean => this.types?.includes(type) ?? true;
    if (this.settings.raw) {
      return this.addConversion(folder, {
        resources: resources.filter(wanted),
        files: [],
        keepRaw: true,
        problem: null,
      });
    }
    const { addedLater, convertResources, improved } = await loadConverters();
    for (const first of convertResources(resources, this.optionsFor(folder.item, folder.writer), wanted)) {
      const conversion = await improved(first);
      await this.addConversion(folder, conversion);
      const { addLater } = conversion;
      if (!addLater) continue;
      this.postponed.push(async () => {
        const { files, problem = null } = await addedLater(addLater);
        await this.addConversion(folder, { resources: conversion.resources, files, keepRaw: false, problem });
      });
    }
  }

  private async addConversion(folder: ItemFolder, conversion: Conversion): Promise<void> {
    const { resources, files, keepRaw, rawName, problem } = conversion;
    folder.writer.context.checkAborted();
    for (const file of files) {
      await folder.addFinished(file);
      await this.metricsPairs.add(folder, file);
    }
    for (const resource of keepRaw ? resources : [])
      await folder.addRaw(resource.type, rawName ?? rawNameOf(resource), resource.data);
    if (!problem) return;
    this.counts.unconverted += resources.length;
    folder.report(namingResource(conversion, problem));
  }
}

function rawNameOf(resource: Resource): string {
  const name = resource.name ? ` ${resource.name}` : "";
  return `${resource.type.trimEnd()} ${resource.id}${name}${compressionOf(resource) ? ".compressed" : ""}.bin`;
}

function namingResource({ resources: [first], keepRaw }: Conversion, { code, message }: Problem): Problem {
  return { code, message: `${first?.type} ${first?.id}: ${message}${keepRaw ? "; it is written raw" : ""}` };
}
