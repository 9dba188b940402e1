// Finds the elements of an index that name files. It gives their places, so that the rest of the text can stay as it is.
import { folderOf } from "../../base/paths.js";
import type { Listing } from "./kind.js";

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const PREFIX = String.raw`(?:[\w.-]+:)?`;

function unescapeXml(value: string): string {
  return value.replace(/&(?:#(\d{1,7}|x[\da-f]{1,6})|(amp|lt|gt|quot|apos));/gi, (whole, number, name) => {
    const code = Number(`0${number}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES[name] ?? whole);
  });
}

/** Each `element`, with its `attribute` as the path. Only one with no children can be dropped. */
export function* xmlListings(text: string, element: string, attribute: string): Generator<Listing> {
  const name = PREFIX + element;
  const tags = new RegExp(String.raw`<${name}(\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)>(\s*</${name}\s*>)?\s*`, "g");
  const wanted = new RegExp(String.raw`\s${PREFIX}${attribute}\s*=\s*(?:"([^"]*)"|'([^']*)')`);
  for (const { 0: whole, 1: attributes = "", 2: closing, index: start } of text.matchAll(tags)) {
    const value = wanted.exec(attributes);
    const isEmpty = attributes.endsWith("/") || closing !== undefined;
    if (value)
      yield { path: unescapeXml(value[1] ?? value[2] ?? ""), start, end: isEmpty ? start + whole.length : start };
  }
}

function unescapeUrl(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

/** Follows `path` from the folder of the file `from`, or from the root if it starts with a slash. */
export function resolveFrom(from: string, path: string): string {
  const segments: string[] = [];
  for (const segment of (path.startsWith("/") ? path : folderOf(from) + path).split("/")) {
    if (segment === "..") segments.pop();
    else if (segment !== "" && segment !== ".") segments.push(segment);
  }
  return segments.join("/");
}

/** For an index whose attributes are URLs, relative to the index at `indexPath`. */
export function urlListings(text: string, element: string, attribute: string, indexPath: string): Listing[] {
  return Array.from(xmlListings(text, element, attribute), (listing) => ({
    ...listing,
    path: resolveFrom(indexPath, unescapeUrl(listing.path)),
  }));
}
