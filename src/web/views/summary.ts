import type { Level } from "../../index.js";
import { plural } from "../../present/for-front-ends.js";
import { byId, element, fill, list } from "../dom.js";
import type { Example, FindingGroup, Overview } from "../protocol.js";

type Reveal = (node: number) => void;

const LEVEL_NAMES: Readonly<Record<Level, string>> = { high: "Serious", warning: "Warning", info: "Minor" };

// On a phone the findings would push the files off the screen.
byId<HTMLDetailsElement>("found").open = matchMedia("(min-width: 48rem)").matches;

function exampleRow({ path, node, text, technical }: Example, reveal: Reveal): HTMLElement {
  const link = node >= 0 && element("button", { type: "button", className: "link", onclick: () => reveal(node) }, path);
  const exact = technical && element("code", { className: "technical" }, technical);
  return element("li", {}, link || path, " ", element("span", {}, text), exact);
}

/** The styles show a group's technical sentences while its box is ticked. */
function technicalBox(): HTMLElement {
  return element("label", { className: "soft" }, element("input", { type: "checkbox" }), "Show technical details");
}

function groupBox({ level, phrase, count, examples }: FindingGroup, reveal: Reveal): HTMLElement {
  const more = plural(count - examples.length, "more", "more");
  const rest = count > examples.length && element("li", { className: "soft" }, `and ${more}, which the report lists`);
  return element(
    "details",
    { className: level },
    element("summary", {}, element("span", { className: "level" }, LEVEL_NAMES[level]), ` ${phrase}`),
    element("ul", { tabIndex: 0 }, ...examples.map((example) => exampleRow(example, reveal)), rest),
    examples.some(({ technical }) => technical) && technicalBox(),
  );
}

export function showSummary(name: string, { format, step, unread, groups }: Overview, reveal: Reveal): void {
  fill(byId("subject"), `${name} · ${format}`);
  fill(byId("headline"), step.headline);
  fill(byId("why"), step.why);
  fill(byId("unread"), element("b", {}, "Not read, so it may hold more"), list(unread)).hidden = unread.length === 0;
  fill(byId("findings"), ...groups.map((group) => groupBox(group, reveal)));
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  fill(byId("found-title"), plural(total, "finding")).className = groups[0]?.level ?? "";
  byId("found").hidden = total === 0;
}
