// The converters of font resources. Each gives the font in its old format at once, and loads more code for OpenType.
import { expected } from "../../base/errors.js";
import { encodeUtf8 } from "../../base/text.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged, problemFrom } from "../problems.js";
import type { ConvertedFile, ConverterOutput } from "../types.js";
import { writeBdf } from "./bdf.js";
import { faceName } from "./fond.js";
import { fontFile } from "./font-file.js";
import { readStrike } from "./nfnt.js";
import { readTables } from "./opentype/directory.js";
import { cutMessage, readSfnt } from "./sfnt.js";
import { joinType1, writePfb } from "./type1.js";

const NO_OPENTYPE = "no .otf was made";
const NOT_MENDED = "the font could not be mended, so browsers and systems may refuse it";

export function convertSfnt(resource: Resource, fork: ForkIndex): ConverterOutput {
  const { flavour, postScriptName, fullName, family, cutTable } = readSfnt(resource.data);
  const known = fork.faceOf(resource);
  const stem = postScriptName ?? fullName ?? family ?? faceName(known) ?? fork.stemOf(resource);
  const face = {
    family: known?.family ?? fork.nameOf(resource) ?? fork.options.fileName,
    size: 0,
    style: known?.style ?? 0,
  };
  const extension = flavour === "TrueType" ? "ttf" : "otf";
  const original = fontFile(stem, extension, resource.data);
  const plain = { files: [original], problem: cutTable === null ? null : problemFrom(damaged(cutMessage(cutTable))) };
  const tables = readTables(resource.data);

  const outlinePixels = async (): Promise<ConverterOutput> => {
    const { bitmapsToOpenType } = await import("./pixels/to-opentype.js");
    const { files, problem } = await bitmapsToOpenType(tables, face, fork.options);
    return {
      files: [...files, { ...original, companion: files.length > 0 }],
      keepRaw: plain.problem !== null,
      problem: plain.problem ?? problem ?? null,
    };
  };
  const mend = async (): Promise<ConverterOutput> => {
    const { mendFont } = await import("./mend/mend.js");
    const mended = await mendFont(resource.data, face, fork.options.decode);
    if (!mended) return plain;
    if (!mended.wasRefused)
      return { files: [original, asCompanion(fontFile(`${stem} for Windows`, extension, mended.bytes))] };
    return {
      files: [{ ...original, bytes: mended.bytes }],
      keepRaw: true,
      rawName: original.name,
      problem:
        plain.problem ??
        (mended.losses.length > 0 ? problemFrom(damaged(`the mended font has ${mended.losses.join(" and ")}`)) : null),
    };
  };

  const hasOnlyBitmaps = (tables.has("bdat") || tables.has("EBDT")) && !tables.has("glyf") && !tables.has("CFF ");
  const improve = hasOnlyBitmaps ? explaining(NO_OPENTYPE, outlinePixels) : explaining(NOT_MENDED, mend);
  return { ...plain, improve };
}

export function convertBitmapFont(resource: Resource, fork: ForkIndex): ConverterOutput {
  const strike = readStrike(resource.data);
  if (strike === null) return { files: [] };
  fork.options.budget.spendOnPicture(strike.image.length * 8);

  const known = fork.faceOf(resource);
  const face = {
    family: known?.family ?? fork.nameOf(resource) ?? fork.options.fileName,
    size: known?.size || strike.height,
    style: known?.style ?? 0,
  };
  const stem = known?.family ? `${faceName(face)} ${face.size}` : fork.stemOf(resource);
  const bdf = fontFile(stem, "bdf", encodeUtf8(writeBdf(strike, face, fork.options.decode)));
  const improve = explaining(NO_OPENTYPE, async () => {
    const { strikeToOpenType } = await import("./pixels/to-opentype.js");
    // Fonts that no family lists may share a size, so their ids tell them apart once installed.
    const family = known?.family ?? `${face.family} ${resource.type} ${resource.id}`;
    const otf = fontFile(stem, "otf", await strikeToOpenType(strike, { ...face, family }, fork.options));
    return { files: [otf, asCompanion(bdf)] };
  });
  return { files: [bdf], improve };
}

/** Converts all the `POST` resources of a fork. The `.otf` waits for the rest of the input, where its kerning may be. */
export function convertType1(resources: readonly Resource[], fork: ForkIndex): ConverterOutput {
  const { segments, fontName, hasMore, gap } = joinType1(resources);
  const stem = fontName ?? fork.options.fileName;
  const pfb = fontFile(stem, "pfb", writePfb(segments));
  const addLater = explaining(NO_OPENTYPE, async () => {
    const { type1ToOpenType } = await import("./postscript/to-opentype.js");
    return type1ToOpenType(segments, stem, fork);
  });
  const plain = {
    files: [pfb],
    keepRaw: hasMore || gap !== null,
    problem: gap === null ? null : problemFrom(damaged(gap)),
  };
  return { ...plain, improve: async () => ({ ...plain, files: [asCompanion(pfb)], addLater }) };
}

function asCompanion(file: ConvertedFile): ConvertedFile {
  return { ...file, companion: true };
}

/** Starts the message of a failure with what it means for the user, who still gets the font in its old format. */
function explaining(outcome: string, work: () => Promise<ConverterOutput>): () => Promise<ConverterOutput> {
  return () =>
    work().catch((error: unknown) => {
      const failure = expected(error);
      failure.message = `${outcome}: ${failure.message}`;
      throw failure;
    });
}
