import type { Diagnostic } from "../../index.js";
import { plural } from "../../present/words.js";
import { byId, element, fill } from "../dom.js";
import type { Download, DownloadKind, DownloadRequest, Failure } from "../protocol.js";
import { work } from "./working.js";

const MOST_LISTED = 200;

let savedUrl = "";

function listItems(texts: readonly string[]): HTMLElement[] {
  const rest = texts.length > MOST_LISTED ? [`and ${plural(texts.length - MOST_LISTED, "more", "more")}`] : [];
  return [...texts.slice(0, MOST_LISTED), ...rest].map((text) => element("li", {}, text));
}

/** Asks what to do about files that would lose content, or a signature that would break. */
function askGuard({ code, message, losses = [] }: Failure): Promise<string> {
  const dialog = byId<HTMLDialogElement>("guard");
  fill(byId("guard-title"), message.charAt(0).toUpperCase() + message.slice(1));
  fill(byId("losses"), ...listItems(losses.map(({ path, reason }) => `${path}: ${reason}`)));
  for (const button of dialog.querySelectorAll<HTMLElement>("[value=keep], [value=recover]"))
    button.hidden = code !== "strip.content";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

function save({ file, summary, diagnostics }: Download): void {
  const isError = ({ severity }: Diagnostic): boolean => severity === "error";
  const worstFirst = diagnostics.toSorted((a, b) => Number(isError(b)) - Number(isError(a)));
  const notes = worstFirst.map(({ severity, path, message }) => [severity, path, message].filter(Boolean).join(": "));
  URL.revokeObjectURL(savedUrl);
  savedUrl = file ? URL.createObjectURL(file) : "";
  const link = file && element("a", { href: savedUrl, download: file.name }, file.name);
  fill(
    byId("outcome"),
    element("p", {}, link ?? "Nothing to download", `: ${summary}.`),
    diagnostics.some(isError) && element("p", { className: "high" }, "It is not complete."),
    notes.length > 0 && element("ul", { className: "soft" }, ...listItems(notes)),
  );
  link?.click();
}

async function download(kind: DownloadKind, choice?: DownloadRequest["choice"]): Promise<void> {
  const isChecked = (id: string): boolean => byId<HTMLInputElement>(id).checked;
  fill(byId("outcome"));
  const answer = await work("Writing", "download", {
    kind,
    choice,
    nested: isChecked("nested"),
    owner: isChecked("owner"),
  });
  if (!answer) fill(byId("outcome"), "Cancelled.");
  else if ("result" in answer) save(answer.result);
  else if (!answer.failure.losses) fill(byId("outcome"), element("p", { className: "high" }, answer.failure.message));
  else {
    const reply = await askGuard(answer.failure);
    if (reply === "recover") await download("recover");
    if (reply === "keep" || reply === "force") await download(kind, reply);
  }
}

export function wireDownloads(): void {
  for (const button of byId("downloads").querySelectorAll("button")) {
    button.addEventListener("click", () => download(button.value as DownloadKind));
  }
}
