import { attempt, ZipforkError } from "../base/errors.js";
import { plural } from "../base/words.js";
import { compressionOf, type Resource } from "../formats/resource-map/resource-fork.js";
import { convertFamily } from "./fonts/afm.js";
import { convertBitmapFont } from "./fonts/bdf.js";
import { convertSfnt } from "./fonts/sfnt.js";
import { convertType1 } from "./fonts/type1.js";
import { ForkIndex } from "./fork-index.js";
import { convertColourIcon, convertIcns, convertIcon, convertPicture } from "./images/convert.js";
import { problemFrom } from "./problems.js";
import { convertSound } from "./sound/snd.js";
import { clippingGroups, type Group } from "./text/clipping.js";
import { convertAlias, convertUrl } from "./text/link.js";
import { convertRtf, convertText } from "./text/text.js";
import type { Conversion, ConvertOptions, Output } from "./types.js";

export { describeResources } from "./describe.js";
export { convertIconEntry } from "./images/convert.js";
export type { Conversion, ConvertedFile, ConvertOptions, RecoveredKind } from "./types.js";

type Converter = (resource: Resource, context: ForkIndex) => Output;

// Plain keys are safe here: a type has four characters, and nothing that an object inherits does.
const CONVERTERS: Readonly<Record<string, Converter>> = {
  sfnt: convertSfnt,
  FOND: convertFamily,
  NFNT: convertBitmapFont,
  FONT: convertBitmapFont,
  icns: convertIcns,
  cicn: convertColourIcon,
  ICON: convertIcon,
  "ich#": convertIcon,
  ich4: convertIcon,
  ich8: convertIcon,
  "ICN#": convertIcon,
  icl4: convertIcon,
  icl8: convertIcon,
  "ics#": convertIcon,
  ics4: convertIcon,
  ics8: convertIcon,
  "icm#": convertIcon,
  icm4: convertIcon,
  icm8: convertIcon,
  CURS: convertIcon,
  "PAT ": convertIcon,
  PICT: convertPicture,
  "snd ": convertSound,
  TEXT: convertText,
  utxt: convertText,
  utf8: convertText,
  "STR ": convertText,
  "STR#": convertText,
  vers: convertText,
  "RTF ": convertRtf,
  "url ": convertUrl,
  alis: convertAlias,
};

/**
 * Converts the resources of one fork, one result at a time. Each wanted resource is in exactly one `Conversion`;
 * the others still serve as masks and font families. A bad resource is a `problem`, never an exception.
 */
export function* convertResources(
  resources: readonly Resource[],
  options: ConvertOptions,
  wanted: (resource: Resource) => boolean = () => true,
): Generator<Conversion> {
  const context = new ForkIndex(resources, options);
  const chosen = new Set(resources.filter((resource) => wanted(resource)));
  const groupOf = new Map<Resource, Group>();
  for (const group of [type1Group(resources, chosen, context), ...clippingGroups(chosen, context)]) {
    for (const member of group.members) groupOf.set(member, group);
  }

  const finished = new Set<Group>();
  for (const resource of chosen) {
    const group = groupOf.get(resource);
    if (!group) {
      const convert = CONVERTERS[resource.type];
      yield run([resource], [resource], () => convert?.(resource, context) ?? { files: [] });
    } else if (!finished.has(group)) {
      finished.add(group);
      yield run(group.members, group.sources, group.convert);
    }
  }
}

/** A Type 1 font is cut into `POST` resources of about 2 kB, and needs them all even if only some are wanted. */
function type1Group(resources: readonly Resource[], chosen: ReadonlySet<Resource>, context: ForkIndex): Group {
  const sources = resources.filter(({ type }) => type === "POST");
  return {
    members: sources.filter((part) => chosen.has(part)),
    sources,
    convert: () => convertType1(sources, context),
  };
}

function run(resources: readonly Resource[], sources: readonly Resource[], convert: () => Output): Conversion {
  const compression = sources.map(compressionOf).find(Boolean);
  if (compression) {
    const { method, size } = compression;
    const message = `it is ${plural(size, "byte")} compressed with ${method}, which zipfork does not expand`;
    return { resources, files: [], keepRaw: true, problem: { code: "resource.compressed", message } };
  }
  const output = attempt(convert);
  if (output instanceof ZipforkError) return { resources, files: [], keepRaw: true, problem: problemFrom(output) };
  const { files, problem = null, keepRaw = problem !== null || files.length === 0 } = output;
  return { resources, files, keepRaw, problem };
}
