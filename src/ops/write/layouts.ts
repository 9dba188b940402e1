import type { LoadedItem } from "../../archive/item.js";
import { warning } from "../../base/diagnostics.js";
import { baseName, ROOT, splitExtension } from "../../base/paths.js";
import type { NameConvention } from "../../formats/apple/foreign-names.js";
import { toLiveForm } from "../../formats/attributes/quarantine.js";
import { ALL_FINDER_INFO, unheldParts } from "../../formats/capacity.js";
import { writeMetaJson } from "../../formats/meta-json.js";
import {
  asXattrs,
  finderInfoForMac,
  isBlank,
  type MacMetadata,
  NO_METADATA,
  toFinderInfo,
  withXattrs,
} from "../../formats/metadata.js";
import { isEmptyFork } from "../../formats/resource-map/resource-fork.js";
import type { Holds } from "./content-loss.js";
import {
  dotUnderscoreHeader,
  fullHeader,
  type Header,
  metadataBeside,
  namedMetadata,
  storedHeader,
  type VersionOptions,
} from "./headers.js";
import { hasReadableMetadata, type ItemWriter } from "./item-writer.js";

/** The places where `extract` can put the metadata. */
export const LAYOUTS = [
  "rsrc",
  "appledouble",
  "percent",
  "netatalk",
  "prodos",
  "msdos",
  "basilisk",
  "native",
  "data",
] as const;
export type Layout = (typeof LAYOUTS)[number];

/** Writes an item that has metadata. It returns how much the target holds, where that is not everything. */
export type Arrange = (item: LoadedItem, writer: ItemWriter, options: VersionOptions) => Promise<Holds> | Promise<void>;

interface LayoutRow {
  readonly arrange: Arrange;
  /** The names that the layout is defined with. */
  readonly names?: NameConvention;
}

async function addHeader(item: LoadedItem, writer: ItemWriter, path: string, header: Header): Promise<void> {
  await writer.addBytes(item, path, header.bytes);
  writer.dropped(item, "a header", header.dropped);
  await writer.keepDamagedHeaders(item);
}

function withHeader(headerName: (name: string, item: LoadedItem) => string): Arrange {
  return async (item, writer, options) => {
    const { paths, name } = writer.place(item, (own) => [headerName(own, item)]);
    const [dataPath = "", headerPath = ""] = paths;
    await writer.addData(item, dataPath);
    await addHeader(item, writer, headerPath, fullHeader(item, name, options));
  };
}

export const dotUnderscore: Arrange = async (item, writer, options) => {
  const { paths, name } = writer.place(item, (own) => [`._${own}`]);
  const [dataPath = "", headerPath = ""] = paths;
  await writer.addData(item, dataPath);
  if (options.version === 1) return addHeader(item, writer, headerPath, fullHeader(item, name, options));
  const stored = name === baseName(item.storedPath) ? storedHeader(item) : undefined;
  if (stored) return writer.addBytes(item, headerPath, stored);
  return addHeader(item, writer, headerPath, dotUnderscoreHeader(metadataBeside(item, name)));
};

const rsrc: Arrange = async (item, writer) => {
  const named = namedMetadata(item);
  const hasFork = !isEmptyFork(named.resourceFork);
  const { paths } = writer.place(item, (name) => [`${name}.meta.json`, ...(hasFork ? [`${name}.rsrc`] : [])]);
  const [dataPath = "", metaPath = "", forkPath] = paths;
  await writer.addData(item, dataPath);
  if (forkPath) await writer.addBytes(item, forkPath, named.resourceFork);
  const { realName } = metadataBeside(item, baseName(dataPath));
  const metadata = { ...named, realName, resourceFork: hasFork ? named.resourceFork : NO_METADATA.resourceFork };
  await writer.addBytes(item, metaPath, writeMetaJson(metadata, item.kind === "directory", writer.context.limits));
  await writer.keepDamagedHeaders(item);
};

const basilisk: Arrange = async (item, writer) => {
  const metadata = item.metadata ?? NO_METADATA;
  const finderInfo = toFinderInfo(finderInfoForMac(metadata));
  const { paths } = writer.place(item, (name) => (name === ROOT ? [] : [`.finf/${name}`, `.rsrc/${name}`]));
  const [dataPath = "", finderPath, forkPath] = paths;
  const hasFork = !isEmptyFork(metadata.resourceFork);
  // The emulator sees a file only by its data fork, so there must be one.
  await writer.addData(item, dataPath, hasFork || finderInfo !== null);
  if (finderPath && finderInfo) await writer.addBytes(item, finderPath, finderInfo);
  if (forkPath && hasFork) await writer.addBytes(item, forkPath, metadata.resourceFork);
  writer.dropped(
    item,
    "the basilisk layout",
    unheldParts(metadata, finderPath ? { fork: true, finderInfo: ALL_FINDER_INFO } : {}),
  );
  await writer.keepDamagedHeaders(item);
  return finderPath ? "fork" : "nothing";
};

const native: Arrange = async (item, writer) => {
  const { paths, name } = writer.place(item, (own) => [`._${own}`]);
  const [dataPath = "", headerPath = ""] = paths;
  await writer.addData(item, dataPath);
  const metadata = metadataBeside(item, name);
  const wanted = asXattrs(metadata);
  // Setting an attribute on a link would set it on the link's target, and the top folder is not ours to change.
  const canHold = item.status === "paired" && item.kind !== "symlink" && dataPath !== ROOT;
  const refusedLive = (canHold && (await writer.destination.setXattrs?.(dataPath, wanted.map(toLiveForm)))) || wanted;
  const refused = wanted.filter((xattr) => refusedLive.some((other) => other.name === xattr.name));
  const rest: MacMetadata = withXattrs(
    { ...metadata, finderInfo: null, resourceFork: NO_METADATA.resourceFork, xattrs: [] },
    refused,
  );
  if (isBlank(rest)) return writer.keepDamagedHeaders(item);
  const parts = unheldParts(rest, {}).join(", ") || "the real name";
  writer.report(
    warning("native.fallback", item.path, `the file system cannot hold ${parts}; a ._ file beside it does`),
  );
  await addHeader(item, writer, headerPath, dotUnderscoreHeader(rest));
};

export const dataOnly: Arrange = async (item, writer) => {
  await writePlain(item, writer);
  await writer.droppedContent(item, "nothing", "only its data fork is written");
  const parts = unheldParts(item.metadata ?? NO_METADATA, {});
  if (parts.length > 0) writer.report(warning("output.dropped", item.path, `written without ${parts.join(", ")}`));
};

export async function writePlain(item: LoadedItem, writer: ItemWriter): Promise<void> {
  if (item.status !== "orphan") await writer.addData(item, writer.place(item, () => []).paths[0] ?? "");
}

const TABLE: Readonly<Record<Layout, LayoutRow>> = {
  rsrc: { arrange: rsrc },
  appledouble: { arrange: dotUnderscore },
  percent: { arrange: withHeader((name) => `%${name}`) },
  netatalk: {
    arrange: withHeader((name, { kind }) =>
      kind === "directory" ? `${name}/.AppleDouble/.Parent` : `.AppleDouble/${name}`,
    ),
  },
  prodos: { arrange: withHeader((name) => `R.${name}`), names: "prodos" },
  msdos: { arrange: withHeader((name) => `${splitExtension(name)[0]}.ADF`), names: "msdos" },
  basilisk: { arrange: basilisk },
  native: { arrange: native },
  data: { arrange: dataOnly },
};

export function defaultNames(layout: Layout): NameConvention | undefined {
  return TABLE[layout].names;
}

/** Writes an item with `arrange` if it has metadata that can be read, and as a plain file if not. */
export async function writeWith(
  arrange: Arrange,
  item: LoadedItem,
  writer: ItemWriter,
  options: VersionOptions,
): Promise<void> {
  if (!hasReadableMetadata(item)) return writePlain(item, writer).then(() => writer.keepDamagedHeaders(item));
  const holds = (await arrange(item, writer, options)) || "everything";
  if (arrange === dataOnly) return;
  writer.summary.withMetadata++;
  await writer.droppedContent(item, holds, "the output does not hold that");
}

export function arrangerFor(layout: Layout): Arrange {
  return TABLE[layout].arrange;
}
