import { concat, hasSignature, u8 } from "../../base/bytes.js";
import { decodeBinary } from "../../base/text.js";
import { ByteWriter } from "../../base/writer.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged, problemFrom, unsupported } from "../problems.js";
import type { Output } from "../types.js";

// A POST resource is a kind, a zero, and its share of the font. PFB gives text and binary the same numbers.
const KIND = { comment: 0, text: 1, binary: 2, endOfFile: 3, inDataFork: 4, endOfFont: 5 } as const;
const PART_HEADER_SIZE = 2;
const SEGMENT_MARK = 0x80;

interface Segment {
  kind: number;
  pieces: Uint8Array[];
}

/** Joins all the `POST` resources of a fork into one PFB file. */
export function convertType1(resources: readonly Resource[], context: ForkIndex): Output {
  const parts = resources.toSorted((a, b) => a.id - b.id);
  const segments: Segment[] = [];
  let [ended, leftOut] = [false, false];
  let gap: string | null = null;
  let previousId: number | undefined;
  for (const { id, data } of parts) {
    const kind = u8(data, 0); // An empty resource passes as an empty comment.
    const payload = data.subarray(PART_HEADER_SIZE);
    if (!ended && previousId !== undefined && id !== previousId + 1)
      gap ??= `part ${id} of the font follows part ${previousId}`;
    previousId = id;
    ended ||= kind === KIND.endOfFile || kind === KIND.endOfFont;
    if (ended || kind === KIND.comment) leftOut ||= payload.length > 0;
    else if (kind === KIND.inDataFork) throw unsupported("the PostScript is in the file's data fork");
    else if (kind !== KIND.text && kind !== KIND.binary)
      throw damaged(`part ${id} of the font is of unknown kind ${kind}`);
    else if (segments.at(-1)?.kind === kind) segments.at(-1)?.pieces.push(payload);
    else segments.push({ kind, pieces: [payload] });
  }

  const clearText = concat(segments[0]?.kind === KIND.text ? segments[0].pieces : []);
  const fontName = findFontName(clearText);
  // Printer drivers keep other PostScript in POST resources too.
  if (fontName === null && !hasSignature(clearText, "%!")) throw unsupported("it is not a PostScript font");
  if (!ended && segments.at(-1)?.kind === KIND.binary) gap ??= "the font stops before its end";

  const name = `${fontName ?? context.options.fileName}.pfb`;
  return {
    files: [{ kind: "font", name, mediaType: "application/x-font-type1", bytes: writePfb(segments), companion: false }],
    keepRaw: leftOut || gap !== null,
    problem: gap === null ? null : problemFrom(damaged(gap)),
  };
}

export function describeType1Part(data: Uint8Array): string | null {
  const fontName = u8(data, 0) === KIND.text ? findFontName(data.subarray(PART_HEADER_SIZE)) : null;
  return fontName && `PostScript font ${fontName}`;
}

function findFontName(clearText: Uint8Array): string | null {
  // A PostScript name has at most 127 characters, and ends at a space or a delimiter.
  return decodeBinary(clearText).match(/\/FontName\s*\/([^\s\p{Cc}()<>[\]{}/%]{1,127})/u)?.[1] ?? null;
}

function writePfb(segments: readonly Segment[]): Uint8Array {
  const pfb = new ByteWriter();
  for (const { kind, pieces } of segments) {
    const body = concat(pieces);
    pfb.u8(SEGMENT_MARK).u8(kind).u32le(body.length).bytes(body);
  }
  return pfb.u8(SEGMENT_MARK).u8(KIND.endOfFile).finish();
}
