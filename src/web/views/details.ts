import type { ShowRecord } from "../../index.js";
import { describeValue } from "../../present/findings.js";
import { formatSize, plural } from "../../present/for-front-ends.js";
import { ask } from "../client.js";
import { byId, element, fill, lines } from "../dom.js";
import type { Details, TreeNode } from "../protocol.js";
import { Previews } from "./previews.js";

const MOST_ROWS = 500;
const MOST_HEX_BYTES = 256;

const previews = new Previews();
let wanted: TreeNode | null = null;

// So that the keyboard can scroll it.
byId("details").tabIndex = 0;

function section(title: string, ...content: (HTMLElement | false)[]): HTMLElement {
  return element("div", {}, element("h3", { className: "label" }, title), ...content);
}

function hexOf(base64: string): string {
  const bytes = atob(base64);
  const digits = Array.from(bytes.slice(0, MOST_HEX_BYTES), (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0"));
  return digits.join(" ") + (bytes.length > MOST_HEX_BYTES ? " …" : "");
}

function attribute({ name, size, value, unpacked, base64, error }: ShowRecord["xattrs"][number]): HTMLElement {
  const texts = (value === null ? [hexOf(base64)] : describeValue(unpacked ?? value)).filter(Boolean);
  const heading = element(
    "p",
    {},
    name,
    " ",
    element("span", { className: "soft small" }, formatSize(size), error && ` · ${error}`),
  );
  return element("div", { className: "attribute" }, heading, texts.length > 0 && lines(texts.slice(0, MOST_ROWS)));
}

function resourceTable(resources: ShowRecord["resources"]): HTMLElement {
  const row = (tag: "th" | "td", cells: readonly string[]): HTMLElement =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = resources
    .slice(0, MOST_ROWS)
    .map(({ type, id, size, name, description }) =>
      row("td", [type, String(id), formatSize(size), [name, description].filter(Boolean).join(": ")]),
    );
  const rest =
    resources.length > MOST_ROWS && row("td", ["…", "", "", plural(resources.length - MOST_ROWS, "more", "more")]);
  return element(
    "table",
    {},
    element("thead", {}, row("th", ["Type", "Id", "Size", "What it is"])),
    element("tbody", {}, ...rows, rest),
  );
}

function sectionsOf({ record, fields, warnings, previews: files, hasMorePreviews }: Details): (HTMLElement | false)[] {
  const facts = fields.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]);
  const more =
    hasMorePreviews && element("p", { className: "soft small" }, "There are more among the recovered files.");
  return [
    ...warnings.map((message) => element("p", { className: "notice warning small" }, message)),
    files.length > 0 && section("What can be recovered", ...previews.gallery(files), more),
    element("dl", {}, ...facts),
    record.xattrs.length > 0 && section("Attributes", ...record.xattrs.slice(0, MOST_ROWS).map(attribute)),
    record.resources.length > 0 && section("Resources", resourceTable(record.resources)),
  ];
}

/** Shows one node in the detail pane, or with null, nothing. */
export async function showDetails(node: TreeNode | null): Promise<void> {
  wanted = node;
  const answer = node && node.item >= 0 ? await ask("details", node.item) : null;
  if (wanted !== node) return;
  previews.release();
  const plain =
    answer && "failure" in answer
      ? answer.failure.message
      : node
        ? "A folder with no Mac metadata."
        : "There are no files.";
  const content =
    answer && "result" in answer ? sectionsOf(answer.result) : [element("p", { className: "soft" }, plain)];
  fill(byId("details"), node && element("h2", {}, node.path), ...content).scrollTop = 0;
}
