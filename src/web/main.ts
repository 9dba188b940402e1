import type { NamedInput } from "../index.js";
import { droppedFiles, namedFiles, sampleFiles } from "./chosen-files.js";
import { byId, element, fill } from "./dom.js";
import type { Failure, InputSet, ReadSettings } from "./protocol.js";
import { showDetails } from "./views/details.js";
import { wireDownloads } from "./views/downloads.js";
import { showSummary } from "./views/summary.js";
import { TreeView } from "./views/tree.js";
import { work } from "./views/working.js";

const tree = new TreeView(showDetails);
const picker = byId<HTMLInputElement>("picker");
const password = byId<HTMLInputElement>("password");
const encoding = byId<HTMLSelectElement>("encoding");
let current: { readonly input: InputSet; readonly settings: ReadSettings } | undefined;

function showProblem(name: string, { code, message }: Failure): void {
  byId("problem").hidden = false;
  byId("salvage").hidden = !message.includes("--salvage");
  byId("unlock").hidden = !code.startsWith("password.");
  fill(byId("problem-text"), `${name}: ${message}`);
}

async function inspect(input: InputSet, settings: ReadSettings): Promise<void> {
  current = { input, settings };
  for (const id of ["problem", "unlock", "result"]) byId(id).hidden = true;
  const answer = await work("Reading", "inspect", current);
  if (!answer) return;
  document.body.classList.add("opened");
  if ("failure" in answer) return showProblem(input.name, answer.failure);
  byId("unlock").hidden = !answer.result.needsPassword;
  byId("result").hidden = false;
  fill(byId("outcome"));
  showSummary(input.name, answer.result, (path) => tree.reveal(path));
  void showDetails(null);
  tree.show(answer.result.nodes);
  byId("headline").focus({ preventScroll: true });
}

function inspectAgain(changes: ReadSettings): void {
  if (current) void inspect(current.input, { ...current.settings, ...changes });
}

async function openFiles(files: readonly NamedInput[]): Promise<void> {
  const answer = files.length > 0 && (await work("Reading", "group", files));
  if (!answer) return;
  if ("failure" in answer) return showProblem("The files", answer.failure);
  const buttons = answer.result.map((input) => {
    const onclick = (): void => {
      for (const other of buttons) other.ariaPressed = String(other === button);
      [password.value, encoding.value] = ["", ""];
      void inspect(input, {});
    };
    const button: HTMLButtonElement = element("button", { type: "button", onclick }, input.name);
    return button;
  });
  fill(byId("inputs"), ...buttons).hidden = buttons.length < 2;
  buttons[0]?.click();
}

byId("choose").addEventListener("click", () => picker.click());
byId("sample").addEventListener("click", () => openFiles(sampleFiles()));
byId("salvage").addEventListener("click", () => inspectAgain({ salvage: true }));
encoding.addEventListener("change", () => inspectAgain({ encoding: encoding.value || undefined }));
byId("unlock").addEventListener("submit", (event) => {
  event.preventDefault();
  inspectAgain({ password: password.value });
});
picker.addEventListener("change", () => {
  void openFiles(namedFiles(picker.files ?? []));
  // So that choosing the same file again counts as a change.
  picker.value = "";
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (!event.dataTransfer) return;
  droppedFiles(event.dataTransfer).then(openFiles, (error: Error) =>
    showProblem("The folder", { code: "io.read", message: `it cannot be read: ${error.message}` }),
  );
});
wireDownloads();
