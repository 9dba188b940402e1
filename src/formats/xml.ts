// Finds the tags in XML. It gives their places, so that an edit can leave the rest of the text as it is.

type Span = readonly [start: number, end: number];

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const PREFIX = String.raw`(?:[\w.-]+:)?`;
const ATTRIBUTE = /\s(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

export function unescapeXml(value: string): string {
  return value.replace(/&(?:#(\d{1,7}|x[\da-f]{1,6})|(amp|lt|gt|quot|apos));/gi, (whole, number, name) => {
    const code = Number(`0${number}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : (ENTITIES[name] ?? whole);
  });
}

export interface Element {
  /** By their names without a prefix. */
  readonly attributes: ReadonlyMap<string, { readonly value: string; readonly whole: Span }>;
  /** With the space after it. Absent for one that has other elements inside. */
  readonly whole?: Span;
}

/** `inside` is the part of a tag after its name, which is at `start` in the text. */
function attributesIn(inside: string, start: number): Element["attributes"] {
  return new Map(
    Array.from(inside.matchAll(ATTRIBUTE), ({ 0: whole, 1: key = "", 2: double, 3: single, index: at }) => [
      key,
      { value: unescapeXml(double ?? single ?? ""), whole: [start + at, start + at + whole.length] as const },
    ]),
  );
}

/** `names` is a pattern, such as `item|meta`. */
export function* elementsOf(text: string, names: string): Generator<Element> {
  const tag = String.raw`<(${PREFIX}(?:${names}))(\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)>`;
  const tags = new RegExp(String.raw`${tag}((?<!/>)[^<]*</\1\s*>)?\s*`, "g");
  for (const { 0: all, 1: name = "", 2: inside = "", 3: closing, index } of text.matchAll(tags)) {
    const attributes = attributesIn(inside, index + 1 + name.length);
    yield { attributes, whole: inside.endsWith("/") || closing ? [index, index + all.length] : undefined };
  }
}

export interface Tag extends Pick<Element, "attributes"> {
  /** Without its prefix. */
  readonly name: string;
  readonly form: "start" | "end" | "empty";
  readonly at: Span;
}

const TAG = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:]]>|$)|<(\/?)([\w.:-]+)((?:\s(?:[^<>"']|"[^<"]*"|'[^<']*')*)?\/?)>/gs;

/** Every tag in its order, for where it matters which element holds which. */
export function* tagsOf(text: string): Generator<Tag> {
  for (const { 0: all, 1: slash, 2: name, 3: inside = "", index } of text.matchAll(TAG)) {
    if (!name) continue;
    yield {
      name: name.slice(name.indexOf(":") + 1),
      form: slash ? "end" : inside.endsWith("/") ? "empty" : "start",
      at: [index, index + all.length],
      attributes: attributesIn(inside, index + 1 + name.length),
    };
  }
}

/** The path in a URL that has no host. */
export function pathInUrl(url: string): string {
  const path = url.replace(/#.*/s, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
