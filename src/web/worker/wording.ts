// The library's messages name the command's flags. This rewords them to name the page's controls.
import { type Diagnostic, ZipforkError } from "../../index.js";
import { programFor } from "../../present/tables.js";
import { CONTROLS } from "../controls.js";
import type { Failure } from "../protocol.js";

/** Each pattern starts at the advice that ends a message. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/; --nested cleans it/, `; tick ${CONTROLS.nested}`],
  [/; --nested opens it/, ", which stays packed; drop it here by itself to open it"],
  [/; --salvage reads (what is there)$/, `; press ${CONTROLS.salvage}`],
  [/; --salvage reads/, `; ${CONTROLS.salvage} reads`],
  [/; give the password with --password/, "; enter the password above"],
  [/; try --encoding .*/, `; choose their language under ${CONTROLS.encoding}`],
  [/; --encoding with .*/, `; choose its language under ${CONTROLS.encoding}`],
  [/; --for windows renames it/, `; choose a ZIP for Windows under ${CONTROLS.destination}`],
  [/, --for \S+ lifts/, `, choosing that under ${CONTROLS.destination} lifts`],
  [/; --max-\S+ raises it/, "; only the zipfork command can raise that limit"],
  [/; zipfork merge keeps it/, "; the AppleSingle and MacBinary downloads keep it"],
  [/\(use merge\)/, "(the AppleSingle download keeps everything)"],
  [/, and recover cannot/, ", and recovery cannot"],
  [/; audit shows it$/, "; the report shows it"],
  [/; write to a folder to get/, "; the zipfork command can get"],
  [/; join the parts first: .*/, "; join the parts first"],
  // Advice for which the page has no control.
  [/;[^;]* --[a-z][^;]*$/, ""],
];

export function inPageWords(message: string): string {
  return ADVICE.reduce((text, [advice, words]) => text.replace(advice, words), message);
}

export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

export function describeDiagnostic({ path, message }: Pick<Diagnostic, "path" | "message">): string {
  return `${path === null ? "" : `${path}: `}${inPageWords(message)}`;
}

/** What to do with a format that the page does not read. `kind` is such as "a RAR archive". */
export function wayToOpen(kind: string): string {
  const program = programFor(kind);
  return program
    ? `the zipfork command can open it, where the program ${program} is installed`
    : "unpack it with another tool, and drop the folder here";
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof ZipforkError)) return { code: "internal", message: `internal error: ${String(error)}` };
  const { code, message, details } = error;
  if (code === "input.unsupported" && typeof details.kind === "string")
    return { code, message: `it is ${details.kind}, which this page cannot open; ${wayToOpen(details.kind)}` };
  const losses = details.losses as Failure["losses"];
  return { code, message: inPageWords(message), canSalvage: message.includes("; --salvage"), losses };
}
