// What the page says of a download. Each group of buttons has a place for it.
import { element, fill, list } from "../dom.js";
import type { Download } from "../protocol.js";

let savedUrl = "";

export function clearOutcomes(): void {
  for (const place of document.querySelectorAll(".outcome")) fill(place);
}

export function say(place: HTMLElement, text: string, className = ""): void {
  fill(place, element("p", { className }, text)).scrollIntoView({ block: "nearest" });
}

export function save(place: HTMLElement, { file, summary, remains, failures, notes }: Download): void {
  URL.revokeObjectURL(savedUrl);
  savedUrl = file ? URL.createObjectURL(file) : "";
  const link = file && element("a", { href: savedUrl, download: file.name }, file.name);
  fill(
    place,
    element("p", {}, link ?? "Nothing to download", `: ${summary}.`),
    ...remains.map((text) => element("p", { className: "remains" }, text)),
    failures.length > 0 && element("p", { className: "bad" }, "It is not complete:"),
    list(failures),
    list(notes, "soft"),
  ).scrollIntoView({ block: "nearest" });
  link?.click();
}
