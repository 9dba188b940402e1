// Results in words, so that the command and the web page say the same. The text still needs escaping.
import { formatSize, plural } from "../base/words.js";
import type { RecoveredKind } from "../formats/convert/types.js";
import type { FinderInfo } from "../formats/finder-info.js";
import type { RecoverSummary } from "./recover.js";
import type { ShowRecord } from "./show.js";
import type { StripSummary } from "./strip/draft.js";

type Part = string | false | null | undefined;

function joined(...parts: Part[]): string {
  return parts.filter(Boolean).join(", ");
}

function counted(count: number | undefined, one: string, many?: string): Part {
  return !!count && plural(count, one, many);
}

/** Such as "removed 3 headers, 1 .DS_Store file". The wording may improve from release to release. */
export function describeStrip(summary: StripSummary, tense: "done" | "planned"): string {
  const removed = joined(
    counted(summary.headers, "header"),
    counted(summary.forks, "resource fork"),
    counted(summary.attributes, "attribute"),
    counted(summary.dsStores, ".DS_Store file"),
    counted(summary.iconFiles, "folder icon"),
    counted(summary.folders, "__MACOSX folder"),
    counted(summary.volumeEntries, "volume entry", "volume entries"),
  );
  const rewritten = joined(
    counted(summary.rewrittenHeaders, "header"),
    counted(summary.editedEntries, "entry record"),
    counted(summary.nestedArchives, "nested archive"),
  );
  const [remove, rewrite] = tense === "done" ? ["removed", "rewrote"] : ["would remove", "would rewrite"];
  return [removed && `${remove} ${removed}`, rewritten && `${rewrite} ${rewritten}`].filter(Boolean).join("; ");
}

const RECOVERED_NOUNS: Readonly<Record<RecoveredKind, string>> = {
  font: "font",
  metrics: "metrics file",
  icon: "icon",
  picture: "picture",
  sound: "sound",
  text: "text",
  link: "link",
};

/** Such as "recovered 16 fonts, 3 icons". The wording may improve from release to release. */
export function describeRecovery({ recovered, raw, unconverted, failed }: RecoverSummary): string {
  const kinds = Object.entries(RECOVERED_NOUNS).map(([kind, noun]) => counted(recovered[kind as RecoveredKind], noun));
  const rawCount = [...raw.values()].reduce((sum, count) => sum + count, 0);
  const types = [...raw.keys()].map((type) => type.trimEnd());
  const parts = [
    joined(...kinds) && `recovered ${joined(...kinds)}`,
    rawCount > 0 &&
      `${plural(rawCount, "resource")} written raw (${joined(...types.slice(0, 8), types.length > 8 && "…")})`,
    unconverted > 0 && `${plural(unconverted, "resource")} not converted, or not fully`,
    failed > 0 && `${plural(failed, "item")} could not be read`,
  ];
  return parts.filter(Boolean).join("; ") || "there are no resources to recover";
}

function finderFields(info: FinderInfo): [string, Part][] {
  const { location, window } = info;
  const hasWindow = window && Object.values(window).some(Boolean);
  return [
    ["Finder flags", joined(...info.flags, ...info.extendedFlags)],
    ["Label", info.label],
    [
      "Icon position",
      (location.horizontal !== 0 || location.vertical !== 0) && `${location.horizontal}, ${location.vertical}`,
    ],
    ["Window", hasWindow && `${window.left}, ${window.top} to ${window.right}, ${window.bottom}`],
    ["Script", !!info.script && String(info.script)],
  ];
}

function systemFields({ macintosh, prodos, msdos, afp, dataPathname }: ShowRecord): [string, Part][] {
  const hex = (value: number, digits: number): string => `$${value.toString(16).toUpperCase().padStart(digits, "0")}`;
  const prodosType = prodos && `${prodos.typeName} (${hex(prodos.type, 2)}/${hex(prodos.auxType, 4)})`;
  return [
    ["Macintosh", joined(macintosh?.locked && "locked", macintosh?.protected && "protected")],
    ["ProDOS", joined(prodosType, ...(prodos?.access ?? []))],
    ["MS-DOS", joined(...(msdos?.attributes ?? []))],
    [
      "AFP",
      joined(afp?.shortName, ...(afp?.attributes ?? []), !!afp?.directoryId && `directory id ${afp.directoryId}`),
    ],
    ["Data file", dataPathname],
  ];
}

/** The labelled facts of an item, its attributes and resources aside. The wording may improve from release to release. */
export function describeFields(record: ShowRecord): [label: string, text: string][] {
  const { kind, status, size, header, format, resourceForkSize, resourceCount, dates, finderInfo } = record;
  const data = kind === "file" ? formatSize(size ?? 0) : kind === "symlink" ? "a symbolic link" : "a folder";
  const resources = resourceCount === null ? "not a resource map" : plural(resourceCount, "resource");
  const fields: [string, Part][] = [
    ["Data", status === "orphan" ? "none: it is an orphan" : data],
    ["Resource fork", resourceForkSize > 0 && `${formatSize(resourceForkSize)}, ${resources}`],
    ["Metadata", format ? `${format}${header ? ` in ${header}` : ""}` : "none"],
    ["Home system", record.home],
    ["Real name", record.realName],
    ["Type", record.type?.trim()],
    ["Creator", record.creator?.trim()],
    ...(finderInfo ? finderFields(finderInfo) : []),
    ["Comment", record.comment],
    ["Created", dates.created],
    ["Modified", dates.modified],
    ["Backed up", dates.backedUp],
    ["Accessed", dates.accessed],
    ...systemFields(record),
  ];
  return fields.filter((field): field is [string, string] => !!field[1]);
}
