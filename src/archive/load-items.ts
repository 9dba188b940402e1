import type { Context } from "../base/context.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { settle, ZipforkError } from "../base/errors.js";
import { toNfc } from "../base/paths.js";
import { bytesSource, readRange } from "../base/source.js";
import { batches, loadAhead } from "../base/spans.js";
import {
  type Container,
  type EntryStat,
  HEAD_SIZE,
  type Loaded,
  type NativeParts,
  SMALL_ENTRY,
} from "../containers/container.js";
import { wrapperKind } from "../formats/wrappers/kinds.js";
import type { Unwrapped } from "../formats/wrappers/wrapper.js";
import { inMacosxFolder, isDotUnderscore } from "./conventions.js";
import { type LoadedItem, loadedData, type Origin } from "./item.js";
import { type Complain, complainTo, joinOrigins, nativeOrigin, sidecarOrigin } from "./origins.js";
import type { Pairing } from "./pairing.js";
import { probeBatch } from "./probe.js";
import type { Sidecar } from "./sidecars.js";
import { entrySource, unwrap, unwrapFork, unwrappedPath, withHomeName } from "./wrappers.js";

export interface LoadOptions {
  /** Whether each small file's data is wanted whole, or just enough to tell what it is. */
  readonly data: "small" | "heads";
  readonly unwrap: boolean;
}

interface Batch {
  readonly slots: readonly number[];
  readonly loaded: ReadonlyMap<number, Loaded>;
  readonly stats: ReadonlyMap<number, EntryStat>;
  readonly native: ReadonlyMap<number, NativeParts | null>;
}

async function* noData(): AsyncGenerator<Uint8Array> {}

/** Makes the items of a paired container, a batch at a time. */
export class ItemLoader {
  private readonly container: Container;
  private readonly pairing: Pairing;
  private readonly context: Context;
  private readonly options: LoadOptions;

  constructor(container: Container, pairing: Pairing, context: Context, options: LoadOptions) {
    this.container = container;
    this.pairing = pairing;
    this.context = context;
    this.options = options;
  }

  async *batches(): AsyncGenerator<LoadedItem[]> {
    const all = batches(this.pairing.slots, (slot) => this.memoryFor(slot));
    for await (const batch of loadAhead(all, (slots) => this.load(slots))) {
      this.context.checkAborted();
      let items: LoadedItem[] = [];
      for (const slot of batch.slots) {
        const item = this.assemble(slot, batch, items);
        if (!this.shouldUnwrap(item)) {
          items.push(item);
          continue;
        }
        // A wrapper's contents were not counted in the batch's memory, so yield them at once.
        items.push(await this.unwrapped(item, items));
        yield items;
        items = [];
      }
      yield items;
    }
  }

  /** Whether the entry at `slot` is the item's data, and not the first sidecar of an item that has none. */
  private isData(slot: number): boolean {
    return this.pairing.sidecarsAt(slot)[0]?.index !== slot;
  }

  /** Whether the container's own records at `slot` are about the item. Those of a header are about the header. */
  private isDescribedAt(slot: number): boolean {
    return this.isData(slot) || this.pairing.roles.get(slot)?.is === "fork";
  }

  private memoryFor(slot: number): number {
    const data = Math.min(this.container.size(slot), this.options.data === "small" ? SMALL_ENTRY : 8 * HEAD_SIZE);
    const native = this.container.native?.size?.(slot) ?? 0;
    return this.pairing.sidecarsAt(slot).reduce((sum, { index }) => sum + this.container.size(index), data + native);
  }

  private async load(slots: readonly number[]): Promise<Batch> {
    const { container } = this;
    const loaded = new Map<number, Loaded>();
    const keep = (indices: readonly number[], results: readonly Loaded[]): void => {
      for (let at = 0; at < indices.length; at++) loaded.set(indices[at] as number, results[at] as Loaded);
    };
    const uncached: number[] = [];
    for (const slot of slots)
      for (const sidecar of this.pairing.sidecarsAt(slot)) if (!sidecar.loaded) uncached.push(sidecar.index);
    const withData = slots.filter((slot) => this.isData(slot) && container.kind(slot) !== "directory");
    keep(uncached, await container.load(uncached));
    keep(
      withData,
      this.options.data === "small" ? (await probeBatch(container, withData)).loaded : await container.heads(withData),
    );
    const native = new Map<number, NativeParts | null>();
    for (const slot of slots)
      if (container.native?.has(slot) && this.isDescribedAt(slot)) native.set(slot, await container.native.read(slot));
    const stats = new Map((await container.stats?.(slots))?.map((stat, at) => [slots[at] as number, stat]));
    return { slots, loaded, stats, native };
  }

  private originsAt(slot: number, { loaded, native }: Batch, complain: Complain): Origin[] {
    const { container, pairing, context } = this;
    const origins = this.pairing.sidecarsAt(slot).map((sidecar) => {
      const bytes = sidecar.loaded ?? (loaded.get(sidecar.index) as Loaded);
      return sidecarOrigin(
        sidecar,
        pairing.paths.at(sidecar.index),
        bytes,
        container.size(sidecar.index),
        context,
        complain,
      );
    });
    const parts = native.get(slot) ?? null;
    const own = container.native && nativeOrigin(container.native, parts);
    if (own) origins.push(own);
    if (
      origins.some((origin) => origin.expectedForkSize) &&
      !origins.some(({ metadata }) => metadata.resourceFork.length)
    ) {
      complain("warning", {
        code: "fork.missing",
        message: "its .meta.json speaks of a fork, but its .rsrc file is missing",
      });
    }
    if (parts?.problem) complain("warning", parts.problem);
    return origins;
  }

  /** Makes the item at `slot`. Metadata that contradicts the rest goes to `rivalItems`. */
  private assemble(slot: number, batch: Batch, rivalItems: LoadedItem[]): LoadedItem {
    const { container, pairing } = this;
    const hasData = this.isData(slot);
    const storedPath = hasData ? pairing.paths.at(slot) : (this.pairing.sidecarsAt(slot)[0] as Sidecar).target;
    const path = toNfc(storedPath);
    const diagnostics: Diagnostic[] = [];
    const complain = complainTo(diagnostics, path);
    const { metadata, origins, rivals } = joinOrigins(this.originsAt(slot, batch, complain));

    const entryKind = hasData ? container.kind(slot) : pairing.paths.isFolder(storedPath) ? "directory" : "file";
    if (entryKind === "special")
      complain("warning", { code: "entry.special", message: "it is a device, pipe or socket, and has no data" });
    const { mode, modified, accessed, created = null, isLocalTime } = batch.stats.get(slot) ?? container.stat(slot);
    const size = hasData ? container.size(slot) : null;
    const start = hasData ? batch.loaded.get(slot) : undefined;
    if (entryKind === "file" && hasData && (inMacosxFolder(path) || (isDotUnderscore(path) && size !== 0))) {
      complain("note", lookAlike(path));
    }
    const header = origins.find((origin) => origin.path !== null)?.path ?? null;
    const item: LoadedItem = {
      path,
      storedPath,
      kind: entryKind === "special" ? "file" : entryKind,
      status: !metadata ? "plain" : hasData || entryKind === "directory" ? "paired" : "orphan",
      size,
      header: header && toNfc(header),
      metadata,
      mode: hasData ? mode : null,
      modified: modified ?? metadata?.dates.modified ?? null,
      accessed,
      created,
      hasLocalTime: !!isLocalTime && modified !== null,
      diagnostics,
      origins,
      entry: hasData ? slot : -1,
      start,
      wrapper:
        entryKind === "file" && start instanceof Uint8Array
          ? wrapperKind(start.subarray(0, HEAD_SIZE), size ?? 0)
          : null,
      data: hasData ? () => container.stream(slot) : noData,
    };
    for (const rival of rivals) rivalItems.push(rivalOf(item, rival));
    return item;
  }

  private shouldUnwrap({ entry, wrapper }: LoadedItem): boolean {
    const role = this.pairing.roles.get(entry)?.is;
    return role === "wrapper" || role === "bare-fork" || (wrapper !== null && this.options.unwrap);
  }

  private async open(item: LoadedItem): Promise<Unwrapped> {
    const whole = loadedData(item);
    const source = whole ? bytesSource(whole) : await entrySource(this.container, item.entry, this.context);
    if (this.pairing.roles.get(item.entry)?.is === "bare-fork") return unwrapFork(source, this.context);
    return withHomeName(await unwrap(source, this.context), item.storedPath);
  }

  private async unwrapped(outer: LoadedItem, rivalItems: LoadedItem[]): Promise<LoadedItem> {
    const role = this.pairing.roles.get(outer.entry);
    const isTheInput = !!role && "isInput" in role && role.isInput;
    const opened = isTheInput ? await this.open(outer) : await settle(this.open(outer));
    const diagnostics = [...outer.diagnostics];
    if (opened instanceof ZipforkError) {
      complainTo(diagnostics, outer.path)("warning", {
        code: "wrapper.damaged",
        message: `it is left wrapped: ${opened.message}`,
      });
      return { ...outer, wrapper: null, diagnostics };
    }
    const { format, appleFile, data, problems, outsideBytes } = opened;
    const storedPath = unwrappedPath(outer.storedPath, opened.metadata.realName);
    for (const problem of problems) complainTo(diagnostics, toNfc(storedPath))("warning", problem);
    // The type and creator outside are those of the wrapper, but a download address there is the file's too.
    const outside = outer.origins.map((origin) => ({
      ...origin,
      metadata: opened.metadata.finderInfo ? { ...origin.metadata, finderInfo: null } : origin.metadata,
      beside: outer,
    }));
    const inside: Origin = {
      format,
      path: outer.path,
      metadata: opened.metadata,
      strippable: true,
      isNested: !isTheInput,
      outsideBytes,
      appleFile,
      statesDates: true,
    };
    const { metadata, origins, rivals } = joinOrigins([inside, ...outside]);
    for (const rival of rivals) rivalItems.push(rivalOf(outer, rival));
    return {
      ...outer,
      path: toNfc(storedPath),
      storedPath,
      status: data ? "paired" : "orphan",
      size: data?.size ?? null,
      header: outer.path,
      metadata,
      modified: opened.metadata.dates.modified ?? outer.modified,
      hasLocalTime: outer.hasLocalTime && opened.metadata.dates.modified === null,
      diagnostics,
      origins,
      entry: -1,
      start: await data?.read(0, HEAD_SIZE),
      wrapper: null,
      data: data ? () => readRange(data, 0, data.size) : noData,
    };
  }
}

export function lookAlike(path: string): { code: string; message: string } {
  const message = isDotUnderscore(path)
    ? "it is named like a header but is not one, so it counts as an ordinary file"
    : "it is in a __MACOSX folder but is not a header, so it counts as an ordinary file";
  return { code: "entry.look-alike", message };
}

function rivalOf(item: LoadedItem, origin: Origin): LoadedItem {
  const diagnostics: Diagnostic[] = [];
  const message = `${origin.path ?? `its ${origin.format}`} also describes it, and is kept apart as an orphan`;
  complainTo(diagnostics, item.path)("warning", { code: "pair.conflict", message });
  return {
    ...item,
    kind: "file",
    status: "orphan",
    size: null,
    header: origin.path && toNfc(origin.path),
    metadata: origin.metadata,
    mode: null,
    diagnostics,
    origins: [{ beside: item, ...origin }],
    entry: -1,
    start: undefined,
    wrapper: null,
    data: noData,
  };
}
