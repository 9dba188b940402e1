import type { Finding, StripSummary } from "../../index.js";
import { countFindings } from "../../present/findings.js";
import { FINDING_CODES } from "../../present/tables.js";
import { plural } from "../../present/words.js";

const FONT_RESOURCES = ["sfnt", "POST", "FOND", "NFNT", "FONT"];
/** Lesser warnings fill the line up to this many parts. */
const PARTS = 2;

function isFont({ value }: Finding): boolean {
  return (value as { resourceTypes: string[] }).resourceTypes.some((type) => FONT_RESOURCES.includes(type));
}

/** What matters, in one line: "3 download addresses, 2 fonts that need their Mac metadata, 214 junk entries". */
export function headlineFor(findings: readonly Finding[], summary: StripSummary, format: string): string {
  const isContent = ({ code }: Finding): boolean => code === "content-in-header";
  const content = findings.filter(isContent);
  const counts = countFindings(findings.filter((finding) => !isContent(finding)));
  const phrases = (level: string): string[] =>
    counts.filter(({ code }) => FINDING_CODES[code].level === level).map(({ phrase }) => phrase);

  const parts = phrases("high");
  const noun = content.every(isFont) ? "font" : "file";
  if (content.length > 0)
    parts.push(`${plural(content.length, `${noun} that needs its`, `${noun}s that need their`)} Mac metadata`);
  parts.push(...phrases("warning").slice(0, Math.max(0, PARTS - parts.length)));
  // A header that is a file's content is no junk, and neither is a wrapper that is the input itself.
  const ownContent = content.filter(({ path }) => !path?.includes("!/")).length;
  const junk = summary.headers - ownContent + summary.dsStores + summary.iconFiles + summary.folders;
  if (junk > 0 && format !== "file") parts.push(plural(junk, "junk entry", "junk entries"));
  return parts.join(", ") || (findings.length > 0 ? "No junk, and only minor findings" : "Nothing to worry about");
}
