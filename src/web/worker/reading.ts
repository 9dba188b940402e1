// Opening and auditing, for the overview and for the check of each download.
import { type Archive, audit, type Finding, type NamedInput, type OpenOptions, open } from "../../index.js";
import { UNREAD_CODES } from "../../present/findings.js";
import { formatOfName, omits } from "../../present/for-front-ends.js";
import type { InputSet, Subject } from "../protocol.js";
import { inPageWords, wayToOpen } from "./wording.js";

export function isOneFile({ files }: Pick<InputSet, "files">): boolean {
  return files.length === 1 && !files[0]?.path.includes("/");
}

/** An empty file may be a font that has lost its fork. One that is named as an archive is only a broken archive. */
function mayLackFork({ path, data }: NamedInput): boolean {
  return (data as Blob).size === 0 && (formatOfName(path) ?? "document") === "document";
}

export function openSubject({ input, settings }: Subject, options: OpenOptions): Promise<Archive> {
  const [first] = input.files;
  if (first && isOneFile(input) && !mayLackFork(first))
    return open(first.data, { ...settings, ...options, pictures: true, name: first.path });
  return open(input.files, { ...settings, ...options, name: input.name });
}

export async function findingsOf(archive: Archive): Promise<Finding[]> {
  const findings: Finding[] = [];
  for await (const finding of audit(archive)) findings.push(finding);
  return findings;
}

/** The findings whose files a copy to publish leaves out. */
export function filesToOmit(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ path, action }) => path !== null && omits(action));
}

/** Whether the finding says that a part of the input was not read. */
export function isUnread({ code }: Finding): boolean {
  return UNREAD_CODES.includes(code);
}

export function describeUnread({ path, code, value, program, remedy, details }: Finding): string {
  const reason =
    code === "unopened-archive"
      ? `it is ${value}; ${wayToOpen(program)}`
      : inPageWords({ message: String(value), remedy, details });
  return `${path ?? "A part of it"}: ${reason}`;
}
