// The table of contents of a xar: XML that nests the files as their folders do, and places their data in the heap.
import { type Context, inSteps } from "../../base/context.js";
import { FormatError } from "../../base/errors.js";
import { COST, checkLimit } from "../../base/limits.js";
import { pause } from "../../base/pause.js";
import { decodeUtf8OrMacRoman, fromBase64 } from "../../base/text.js";
import { tagsOf, unescapeXml } from "../../formats/xml.js";
import type { EntryKind, EntryStat, Owner } from "../container.js";

export interface Checksum {
  readonly style: string;
  readonly hex: string;
}

/** A run of bytes in the heap. */
export interface Stored {
  readonly offset: number;
  readonly length: number;
  /** Once it is unpacked. */
  readonly size: number;
  /** A media type, such as `application/x-gzip`. */
  readonly encoding: string | undefined;
  readonly archived: Checksum | undefined;
  readonly extracted: Checksum | undefined;
}

/** What the names of one file share. */
export interface Content {
  readonly data: Stored | undefined;
  readonly attributes: readonly { readonly name: string; readonly stored: Stored }[];
}

export interface TocFile extends EntryStat {
  readonly name: string;
  readonly kind: EntryKind;
  readonly owner: Owner;
  readonly accessList: string | undefined;
  /** For a symbolic link. */
  readonly target: string;
  readonly isHardLink: boolean;
  /** Undefined for a hard link to a file that is not there. */
  readonly content: Content | undefined;
}

export interface Toc {
  /** Where the checksum of the table itself is. */
  readonly checksum: { readonly style: string; readonly offset: number; readonly size: number } | undefined;
  /** Where the last thing that it places in the heap ends. */
  readonly heapEnd: number;
  readonly files: readonly TocFile[];
}

interface Node {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Node[];
  text: string;
}

const KINDS = new Map<string, EntryKind>([
  ["file", "file"],
  ["hardlink", "file"],
  ["directory", "directory"],
  ["symlink", "symlink"],
]);

export function damagedToc(how: string): FormatError {
  return new FormatError("xar.damaged", `its table of contents ${how}`);
}

function textIn(xml: string): string {
  return xml.replace(/<!\[CDATA\[(.*?)(?:]]>|$)|<!--.*?(?:-->|$)|[^<]+/gs, (part, literal?: string) =>
    part.startsWith("<") ? (literal ?? "") : unescapeXml(part),
  );
}

async function parseTree(xml: string, context: Context): Promise<Node> {
  const root: Node = { tag: "", attributes: {}, children: [], text: "" };
  const open = [root];
  let count = 0;
  let textAt = 0;
  for (const { name, form, at, attributes } of tagsOf(xml)) {
    const parent = open.at(-1) as Node;
    if (form === "end") {
      if (parent === root || open.pop()?.tag !== name) throw damagedToc("is not well-formed XML");
      if (parent.children.length === 0) parent.text = textIn(xml.slice(textAt, at[0]));
      continue;
    }
    const values = Object.fromEntries(Array.from(attributes, ([key, { value }]) => [key, value]));
    const node: Node = { tag: name, attributes: values, children: [], text: "" };
    parent.children.push(node);
    if (form === "start") open.push(node);
    textAt = at[1];
    count++;
    context.checkExpansion(count * COST.knownEntry * 2);
    if (count % 4096 === 0) {
      await pause();
      context.checkAborted();
    }
  }
  if (open.length > 1) throw damagedToc("is not well-formed XML");
  return root;
}

function child(node: Node | undefined, tag: string): Node | undefined {
  return node?.children.find((one) => one.tag === tag);
}

/** A name that XML cannot hold is in base64. */
function textOf(node: Node | undefined, tag: string): string | undefined {
  const found = child(node, tag);
  const bytes = found?.attributes.enctype === "base64" && fromBase64(found.text);
  return bytes ? decodeUtf8OrMacRoman(bytes) : found?.text;
}

function countOf(node: Node, tag: string): number {
  const text = textOf(node, tag) ?? "0";
  if (!/^\d{1,15}$/.test(text.trim())) throw damagedToc(`has a <${tag}> that is no number`);
  return Number(text);
}

/** A time is in UTC, with or without its Z. One that was never set is the start of 1900 or of 1970. */
function timeOf(node: Node | undefined, tag: string): number | null {
  const time = Date.parse(`${textOf(node, tag)?.trim().replace(/Z$/, "")}Z`);
  return time > 0 ? time : null;
}

function storedIn(node: Node): Stored {
  const checksum = (tag: string): Checksum | undefined => {
    const found = child(node, tag);
    return found && { style: found.attributes.style ?? "", hex: found.text.trim().toLowerCase() };
  };
  return {
    offset: countOf(node, "offset"),
    length: countOf(node, "length"),
    size: countOf(node, "size"),
    encoding: child(node, "encoding")?.attributes.style,
    archived: checksum("archived-checksum"),
    extracted: checksum("extracted-checksum"),
  };
}

function contentOf(file: Node): Content {
  const data = child(file, "data");
  const attributes = file.children.flatMap((ea) => {
    if (ea.tag !== "ea") return [];
    const name = textOf(ea, "name");
    // The first versions of xar named an element after each attribute.
    return name === undefined
      ? ea.children.map((one) => ({ name: one.tag, stored: storedIn(one) }))
      : [{ name, stored: storedIn(ea) }];
  });
  return { data: data && storedIn(data), attributes };
}

function describe(node: Node, name: string, content: Content | undefined): TocFile {
  const type = textOf(node, "type")?.trim() ?? "file";
  const mode = Number.parseInt(textOf(node, "mode") ?? "", 8);
  return {
    name,
    kind: KINDS.get(type) ?? "special",
    mode: Number.isNaN(mode) ? null : mode & 0o7777,
    modified: timeOf(node, "mtime"),
    accessed: timeOf(node, "atime"),
    created: timeOf(child(node, "FinderCreateTime"), "time"),
    owner: {
      uid: Number(textOf(node, "uid")) || 0,
      gid: Number(textOf(node, "gid")) || 0,
      user: textOf(node, "user") || null,
      group: textOf(node, "group") || null,
    },
    accessList: child(node, "acl")
      ?.children.map(({ text }) => text)
      .join("\n"),
    target: textOf(node, "link") ?? "",
    isHardLink: type === "hardlink",
    content,
  };
}

export async function parseToc(xml: string, context: Context): Promise<Toc> {
  const toc = child(child(await parseTree(xml, context), "xar"), "toc");
  if (!toc) throw damagedToc("is missing");
  const found: { node: Node; name: string; content: Content }[] = [];
  const filesIn = (node: Node, folder: string): { node: Node; folder: string }[] =>
    node.children.flatMap((one) => (one.tag === "file" ? [{ node: one, folder }] : [])).reverse();
  const waiting = filesIn(toc, "");
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const name = next.folder + (textOf(next.node, "name") ?? "");
    // A deep nest repeats its folders in every path.
    context.expand(COST.entry + name.length * 8);
    checkLimit(context.limits, "entries", found.push({ node: next.node, name, content: contentOf(next.node) }));
    for (const inner of filesIn(next.node, `${name}/`)) waiting.push(inner);
  }
  const byId = new Map(found.map(({ node, content }) => [node.attributes.id, content]));
  const files: TocFile[] = [];
  let heapEnd = 0;
  await inSteps(context, found.length, (at) => {
    const { node, name, content } = found[at] as (typeof found)[number];
    const link = child(node, "type")?.attributes.link ?? "original";
    const shared = link === "original" || content.data ? content : byId.get(link);
    context.expand((shared?.attributes.length ?? 0) * COST.knownEntry);
    files.push(describe(node, name, shared));
    for (const stored of [content.data, ...content.attributes.map((one) => one.stored)])
      if (stored) heapEnd = Math.max(heapEnd, stored.offset + stored.length);
  });
  // The checksum and the signatures.
  for (const node of toc.children)
    if (child(node, "offset")) heapEnd = Math.max(heapEnd, countOf(node, "offset") + countOf(node, "size"));
  const sum = child(toc, "checksum");
  const checksum = sum && {
    style: sum.attributes.style ?? "",
    offset: countOf(sum, "offset"),
    size: countOf(sum, "size"),
  };
  return { checksum, heapEnd, files };
}
