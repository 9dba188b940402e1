import { escapeMarkup, plural, printable } from "../../base/words.js";
import { adviceFor } from "../../ops/audit/advice.js";
import { FINDING_CODES, type Finding, LEVELS } from "../../ops/audit/finding.js";
import { compareFindings, countFindings } from "../findings.js";
import { describeFinding, mergeFindings } from "../sentences.js";
import { type DownloadEvent, downloadsIn, type FileNaming } from "./downloads.js";
import { SCRIPT, STYLE_SHEET } from "./html-assets.js";

const PAGE = 500;
const BARS = 80;

/** Everything from an archive goes through this. No address ever becomes a link. */
function text(value: string): string {
  return escapeMarkup(printable(value));
}

function lines(values: readonly string[]): string {
  return values.length > 0 ? `<div class="value">${values.map(text).join("<br>")}</div>` : "";
}

function summary(findings: readonly Finding[]): string {
  if (findings.length === 0) return "<p>Nothing was found.</p>";
  const cards = countFindings(findings).map(({ code, phrase }) => {
    const { level, action } = FINDING_CODES[code];
    return `<li class="${level}"><span class="level">${level}</span><b>${phrase}</b><small class="soft">${text(adviceFor(action))}</small></li>`;
  });
  return `<ul class="cards">${cards.join("")}</ul>`;
}

function chart(downloads: readonly DownloadEvent[]): string {
  const [first, last] = [downloads[0]?.time ?? "", downloads.at(-1)?.time ?? ""];
  const span = Date.parse(last) - Date.parse(first);
  if (span === 0) return "";
  const counts = new Array<number>(BARS).fill(0);
  for (const { time, paths } of downloads) {
    const bar = Math.min(BARS - 1, Math.floor(((Date.parse(time) - Date.parse(first)) / span) * BARS));
    counts[bar] = (counts[bar] ?? 0) + paths.length;
  }
  const bars = counts.map((count, at) => {
    const height = (8 + 84 * Math.sqrt(count / Math.max(...counts))).toFixed(1);
    const title = `<title>${plural(count, "file")}</title>`;
    return count
      ? `<rect x="${at * 10 + 1}" y="${100 - Number(height)}" width="8" height="${height}">${title}</rect>`
      : "";
  });
  return `<svg viewBox="0 0 ${BARS * 10} 100" preserveAspectRatio="none" role="img" aria-label="Files downloaded over time">${bars.join("")}</svg>
<p class="axis soft"><time>${text(first.slice(0, 10))}</time><time>${text(last.slice(0, 10))}</time></p>`;
}

function timeline(downloads: readonly DownloadEvent[]): string {
  if (downloads.length === 0) return '<p class="soft">No download has a recorded time.</p>';
  const rows = downloads.slice(0, PAGE).map(({ time, agent, paths, addresses }) => {
    const files =
      text(paths[0] ?? "") +
      (paths.length > 1 ? ` <span class="soft">and ${plural(paths.length - 1, "other")}</span>` : "");
    const when = text(time.slice(0, 19).replace("T", " "));
    return `<tr><td><time>${when}</time></td><td>${text(agent ?? "")}</td><td>${files}</td><td>${lines([...addresses])}</td></tr>`;
  });
  const rest =
    downloads.length > PAGE
      ? `<p class="soft">The first ${PAGE} of ${plural(downloads.length, "download")}; all are among the findings.</p>`
      : "";
  return `${chart(downloads)}<div class="scroll short" tabindex="0"><table><thead><tr><th>When (UTC)</th><th>Application</th><th>Files</th><th>From</th></tr></thead>
<tbody>${rows.join("\n")}</tbody></table></div>${rest}`;
}

function row(finding: Finding, naming: FileNaming): string {
  const { input, path, code, level } = finding;
  const where = [
    naming === "input-and-path" || path === null ? `<span class="soft">${text(input)}</span>` : "",
    text(path ?? ""),
  ].filter(Boolean);
  const cells = [
    `<span class="level">${level}</span>`,
    `<code>${code}</code>`,
    where.join("<br>"),
    text(describeFinding(finding)),
  ];
  return `<tr class="${level}"><td>${cells.join("</td><td>")}</td></tr>`;
}

/**
 * One self-contained page with a summary, a timeline of downloads and a table to filter. It loads nothing. It comes
 * in pieces to write one after another, since it may be longer than a string can be.
 */
export function* htmlReport(all: Iterable<Finding>, inputs: readonly string[]): Generator<string> {
  const findings = mergeFindings(all).sort(compareFindings);
  const naming: FileNaming = inputs.length === 1 ? "path" : "input-and-path";
  const subject = inputs.length !== 1 ? plural(inputs.length, "input") : text(inputs[0] ?? "");
  const rows = findings.slice(0, PAGE).map((finding) => row(finding, naming));
  const options = LEVELS.toReversed().map((level) => `<option>${level}</option>`);
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; base-uri 'none'; form-action 'none'">
<title>zipfork audit: ${subject}</title>
<style>${STYLE_SHEET}</style>
</head>
<body>
<h1>Audit of ${subject}</h1>
<p class="soft">${plural(findings.length, "finding")}. This report repeats what it found, so share it with care.</p>
<h2>Summary</h2>
${summary(findings)}
<h2>Timeline of downloads</h2>
${timeline(downloadsIn(findings, naming))}
<h2>Findings</h2>
<form id="filter"><input name="text" type="search" aria-label="Filter the findings" placeholder="Filter by any text">
<select name="level" aria-label="Level"><option value="">all levels</option>${options.join("")}</select>
<span id="status" class="soft" role="status"></span></form>
<div class="scroll"><table><thead><tr><th>Level</th><th>Code</th><th>Where</th><th>What</th></tr></thead>
<tbody id="rows">${rows.join("\n")}</tbody></table></div>
<button id="more" hidden>Show more</button>
<script id="rest" type="text/plain">`;
  for (const finding of findings.slice(PAGE)) yield `${row(finding, naming)}\n`;
  yield `</script>
<script>const PAGE = ${PAGE};${SCRIPT}</script>
</body>
</html>
`;
}
