// Says what is still in a download, by reading the download itself.
import { type Finding, type OpenOptions, open, type Remaining, ZipforkError } from "../../index.js";
import { countFindings } from "../../present/findings.js";
import { mergeFindings } from "../../present/sentences.js";
import { plural } from "../../present/words.js";
import { CONTROLS } from "../controls.js";
import type { DownloadRequest } from "../protocol.js";
import { findingsOf, isUnread } from "./reading.js";
import { failureOf } from "./wording.js";

export const NOT_ENCRYPTED = "It is not encrypted, although the original was.";
const MOST_NAMED = 5;

export interface Made {
  readonly file: File;
  readonly wasEncrypted: boolean;
  /** For a cleaned, scrubbed or fixed copy, the Mac metadata that its plan left. */
  readonly remaining?: Remaining;
  /** For the other downloads, how many files have their Mac metadata with them. */
  readonly withMetadata?: number;
}

function describeMetadata({ remaining, withMetadata = 0 }: Made): string[] {
  if (!remaining) return withMetadata > 0 ? [`the Mac metadata of ${plural(withMetadata, "file")}`] : [];
  const counts = [
    [remaining.headers, "._ header"],
    [remaining.junkFiles, "Finder file"],
    [remaining.wrappers, "Mac wrapper"],
    [remaining.sidecars, "older sidecar"],
    [remaining.withAttributes, "file with attributes", "files with attributes"],
  ] as const;
  return counts.filter(([count]) => count > 0).map(([count, one, many]) => plural(count, one, many));
}

/** The boxes that are not ticked, and would have removed more. */
function hintsFor(findings: readonly Finding[], { remaining }: Made, request: DownloadRequest): string[] {
  if (!remaining) return [];
  const controls = [
    !request.nested &&
      findings.some(({ advice, removable }) => removable && advice.includes("--nested")) &&
      CONTROLS.nested,
    !request.owner && findings.some(({ code }) => code === "owner-id" || code === "volume-folder") && CONTROLS.owner,
    !request.sidecars && remaining.sidecars > 0 && CONTROLS.sidecars,
  ].filter(Boolean);
  return controls.length > 0 ? [`To remove more, tick ${controls.join(" and ")}.`] : [];
}

function describeUnread(unread: readonly Finding[]): string[] {
  const paths = [...new Set(unread.map(({ path }) => path ?? "a part of it"))];
  const rest = paths.length > MOST_NAMED ? ` and ${plural(paths.length - MOST_NAMED, "other")}` : "";
  return paths.length > 0 ? [`Not read, so it may hold more: ${paths.slice(0, MOST_NAMED).join(", ")}${rest}.`] : [];
}

export async function describeRemains(made: Made, request: DownloadRequest, options: OpenOptions): Promise<string[]> {
  let [findings, isEncrypted]: [Finding[], boolean] = [[], false];
  try {
    const archive = await open(made.file, options);
    [findings, isEncrypted] = [mergeFindings(await findingsOf(archive)), archive.encrypted];
  } catch (error) {
    if (!(error instanceof ZipforkError)) throw error;
    // An unwrapped file is often no archive, and then has no place for Mac metadata.
    if (error.code !== "input.unknown") return [`What is still in it is not known: ${failureOf(error).message}.`];
  }
  const unread = findings.filter(isUnread);
  const found = countFindings(findings.filter((finding) => !isUnread(finding))).map(({ phrase }) => phrase);
  const parts = [...found, ...describeMetadata(made)];
  const none =
    unread.length > 0 ? "No Mac metadata is left in the parts that were read." : "No Mac metadata is left in it.";
  return [
    parts.length > 0 ? `Still in it: ${parts.join(", ")}.` : none,
    ...(request.kind === "recover" ? ["It has only what was recovered, and none of the other files."] : []),
    ...describeUnread(unread),
    ...hintsFor(findings, made, request),
    ...(made.wasEncrypted && !isEncrypted ? [NOT_ENCRYPTED] : []),
  ];
}
