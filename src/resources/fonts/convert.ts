// The converters of font resources. Each gives the font in its old format at once, and loads more code for OpenType.
import { expected } from "../../base/errors.js";
import { encodeUtf8 } from "../../base/text.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { damaged, problemFrom } from "../problems.js";
import type { ConvertedFile, ConverterOutput } from "../types.js";
import { writeBdf } from "./bdf.js";
import { faceName } from "./fond.js";
import { fontFile, screenFontFile } from "./font-file.js";
import { readStrike } from "./nfnt.js";
import { readTables } from "./opentype/directory.js";
import { cutMessage, readSfnt } from "./sfnt.js";
import { joinType1, writePfb } from "./type1.js";

const NO_OPENTYPE = "no .otf was made";
const NOT_MENDED = "the font could not be mended, so browsers and systems may refuse it";
const FILE_ENDING = /(\.(rsrc|dfont|suit|bmap|scr|bin|hqx|as|ad))+$/i;
/** As resource editors and extractors write it into a file's name: "NFNT 1234", "Fonts_1234". */
const RESOURCE_NUMBER = /[ _.-]*(?:(?:NFNT|FONT|FOND|sfnt)[ _.#(-]*\d+\)?|(?<=^|[ _.#-])\d{3,5}\b)[ _.-]*/g;

export function convertSfnt(resource: Resource, fork: ForkIndex): ConverterOutput {
  const { flavour, postScriptName, fullName, family, cutTable } = readSfnt(resource.data);
  const known = fork.faceOf(resource);
  const stem = postScriptName ?? fullName ?? family ?? faceName(known) ?? fork.stemOf(resource);
  const face = { ...known, family: known?.family ?? unlistedFamily(resource, fork), size: 0, style: known?.style ?? 0 };
  const regular = face.regularId === undefined ? undefined : fork.find("sfnt", face.regularId)?.data;
  const listing = { face, isListed: Boolean(known?.family), regular };
  const extension = flavour === "TrueType" ? "ttf" : "otf";
  const original = fontFile(stem, extension, resource.data, [postScriptName, fullName, faceName(known)]);
  const cut = cutTable === null ? null : problemFrom(damaged(cutMessage(cutTable)));
  const tables = readTables(resource.data);
  // Only a font that browsers and Windows take is offered. Any other is kept among the raw resources.
  const keptRaw = { keepRaw: true, rawName: original.name };

  const outlinePixels = async (): Promise<ConverterOutput> => {
    const { bitmapsToOpenType } = await import("./pixels/to-opentype.js");
    const { files, problem } = await bitmapsToOpenType(tables, listing, fork.options);
    return { ...keptRaw, files, problem: cut ?? problem ?? null };
  };
  const mend = async (): Promise<ConverterOutput> => {
    const { mendFont } = await import("./mend/mend.js");
    const { bytes, newName, losses } = await mendFont(resource.data, listing, fork.options);
    if (bytes === resource.data) return { files: [original], problem: cut };
    return {
      ...keptRaw,
      files: [{ ...original, name: `${newName ?? stem}.${extension}`, bytes }],
      problem: cut ?? (losses.length > 0 ? problemFrom(damaged(`the mended font has ${losses.join(" and ")}`)) : null),
    };
  };

  const hasOnlyBitmaps = (tables.has("bdat") || tables.has("EBDT")) && !tables.has("glyf") && !tables.has("CFF ");
  const work = hasOnlyBitmaps ? explaining(NO_OPENTYPE, outlinePixels) : explaining(NOT_MENDED, mend);
  const improve = (): Promise<ConverterOutput> =>
    work().catch((error: unknown) => ({ ...keptRaw, files: [], problem: cut ?? problemFrom(expected(error)) }));
  return { files: [original], problem: cut, improve };
}

export function convertBitmapFont(resource: Resource, fork: ForkIndex): ConverterOutput {
  const strike = readStrike(resource.data);
  if (strike === null) return { files: [] };
  fork.options.budget.spendOnPicture(strike.image.length * 8);

  const known = fork.faceOf(resource);
  const face = {
    ...known,
    family: known?.family ?? unlistedFamily(resource, fork),
    size: known?.size || strike.height,
    style: known?.style ?? 0,
  };
  const stem = known?.family ? `${faceName(face)} ${face.size}` : fork.stemOf(resource);
  const names = [faceName(face), known?.printer?.()?.postScriptName(face.style)];
  const bdf = screenFontFile(stem, "bdf", encodeUtf8(writeBdf(strike, face, fork.options.decode)), names);
  const improve = explaining(NO_OPENTYPE, async () => {
    const { strikeToOpenType } = await import("./pixels/to-opentype.js");
    const otf = screenFontFile(stem, "otf", await strikeToOpenType(strike, face, fork.options), names);
    return { files: [otf, asCompanion(bdf)] };
  });
  return { files: [bdf], improve };
}

/** A family for a font that no `FOND` names: the resource's name or else the file's, without any resource number. */
function unlistedFamily(resource: Resource, fork: ForkIndex): string {
  const name = fork.nameOf(resource) ?? fork.options.fileName.replace(FILE_ENDING, "");
  return name.replace(RESOURCE_NUMBER, " ").trim() || "Untitled";
}

/** Converts all the `POST` resources of a fork. The `.otf` waits for the rest of the input, where its family may be. */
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
  const improve = async (): Promise<ConverterOutput> => {
    (await import("./postscript/to-opentype.js")).announceType1(segments, stem, fork);
    return { ...plain, files: [asCompanion(pfb)], addLater };
  };
  return { ...plain, improve };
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
