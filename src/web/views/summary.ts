import type { Finding } from "../../index.js";
import { describeValue } from "../../present/findings.js";
import { plural } from "../../present/words.js";
import { byId, element, fill, lines } from "../dom.js";
import type { FindingGroup, Overview } from "../protocol.js";

const FORMATS: Readonly<Record<string, string>> = {
  zip: "ZIP archive",
  tar: "tar archive",
  "tar.gz": "tar.gz archive",
  hfs: "HFS disk image",
  mfs: "MFS disk image",
  folder: "loose files",
  file: "loose file",
};

function exampleRow({ path, message, value }: Finding, reveal: (path: string) => void): HTMLElement {
  const values = describeValue(value).filter((line) => line !== "" && line !== path);
  const link =
    path !== null && element("button", { type: "button", className: "link", onclick: () => reveal(path) }, path);
  return element(
    "li",
    {},
    link,
    " ",
    element("span", { className: "soft" }, message),
    values.length > 0 && lines(values.slice(0, 200)),
  );
}

function groupBox({ level, phrase, count, examples }: FindingGroup, reveal: (path: string) => void): HTMLElement {
  const rest =
    count > examples.length &&
    element(
      "li",
      { className: "soft" },
      `and ${plural(count - examples.length, "more", "more")}, which the report lists`,
    );
  return element(
    "details",
    { className: level },
    element("summary", {}, element("span", { className: "level" }, level), ` ${phrase}`),
    element("ul", {}, ...examples.map((finding) => exampleRow(finding, reveal)), rest),
  );
}

export function showSummary(
  name: string,
  { format, headline, groups }: Overview,
  reveal: (path: string) => void,
): void {
  fill(byId("subject"), `${name} · ${FORMATS[format]}`);
  fill(byId("headline"), headline);
  fill(byId("findings"), ...groups.map((group) => groupBox(group, reveal)));
}
