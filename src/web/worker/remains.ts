// Says what is still in a download, by reading the download itself.
import {
  type Archive,
  type Finding,
  type OpenOptions,
  open,
  planStrip,
  type StripPlan,
  ZipforkError,
} from "../../index.js";
import { plural } from "../../present/for-front-ends.js";
import { mergeFindings } from "../../present/sentences.js";
import { CONTROLS } from "../controls.js";
import type { DownloadRequest } from "../protocol.js";
import { countPlainly } from "./finding-wording.js";
import { findingsOf, isUnread } from "./reading.js";
import { pageFailureOf } from "./wording.js";

export const NOT_ENCRYPTED = "It is not encrypted, although the original was.";
const NOTHING_LEFT = "No Mac metadata is left in it.";
const MOST_NAMED = 5;

export interface Made {
  readonly file: File;
  readonly wasEncrypted: boolean;
}

/** All that a plan would remove or leave, which together is all that the input holds. */
function describeMetadata({ summary, remaining, unread, unwrappedName }: StripPlan): string[] {
  const ownWrapper = unwrappedName === null ? 0 : 1;
  const counts = [
    [summary.headers - ownWrapper + remaining.headers, "._ header"],
    [summary.dsStores + summary.iconFiles + remaining.junkFiles, "Finder file"],
    [summary.folders, "__MACOSX folder"],
    [summary.attributes, "attribute"],
    [remaining.wrappers + ownWrapper, "Mac wrapper"],
    [summary.sidecars + remaining.sidecars, "older sidecar"],
  ] as const;
  // Such as a disk image, which zipfork reads but cannot write.
  const unwritable = unread.filter(({ code }) => code === "strip.surroundings");
  return [
    ...counts.filter(([count]) => count > 0).map(([count, noun]) => plural(count, noun)),
    ...(unwritable.length > 0 ? [`the Mac metadata in ${someOf(unwritable)}`] : []),
  ];
}

/** The boxes that are not ticked, and would have removed more. */
function hintsFor(findings: readonly Finding[], { remaining }: StripPlan, request: DownloadRequest): string[] {
  const { kind } = request;
  if (kind !== "clean" && kind !== "fix" && kind !== "scrub") return [];
  const controls = [
    !request.owner && findings.some(({ code }) => code === "owner-id" || code === "volume-folder") && CONTROLS.owner,
    !request.sidecars && remaining.sidecars > 0 && CONTROLS.sidecars,
  ].filter(Boolean);
  const first = request.isInBundle ? "choose this input above and " : "";
  return controls.length > 0 ? [`To remove more, ${first}tick ${controls.join(" and ")}.`] : [];
}

function someOf(parts: readonly { readonly path: string | null }[]): string {
  const paths = [...new Set(parts.map(({ path }) => path ?? "a part of it"))];
  const rest = paths.length > MOST_NAMED ? ` and ${plural(paths.length - MOST_NAMED, "other")}` : "";
  return paths.slice(0, MOST_NAMED).join(", ") + rest;
}

async function describeContents(archive: Archive, request: DownloadRequest): Promise<string[]> {
  if (request.kind === "fonts")
    return ["Unzip it, and open each font to install it. A font that came as several files is now one."];
  if (request.kind === "hfs")
    return ["Add it as a disk in an emulator, such as Mini vMac, Basilisk II or SheepShaver."];
  const findings = mergeFindings(await findingsOf(archive));
  const plan = await planStrip(archive, { nested: true });
  const unread = findings.filter(isUnread);
  const found = countPlainly(findings.filter((finding) => !isUnread(finding))).map(({ phrase }) => phrase);
  const parts = [...found, ...describeMetadata(plan)];
  const none = unread.length > 0 ? "No Mac metadata is left in the parts that were read." : NOTHING_LEFT;
  return [
    parts.length > 0 ? `Still in it: ${parts.join(", ")}.` : none,
    ...(request.kind === "recover" ? ["It has only what was recovered, and none of the other files."] : []),
    ...(unread.length > 0 ? [`Not read, so it may hold more: ${someOf(unread)}.`] : []),
    ...hintsFor(findings, plan, request),
  ];
}

export async function describeRemains(
  { file, wasEncrypted }: Made,
  request: DownloadRequest,
  options: OpenOptions,
): Promise<string[]> {
  try {
    const archive = await open(file, options);
    return [
      ...(await describeContents(archive, request)),
      ...(wasEncrypted && !archive.encrypted ? [NOT_ENCRYPTED] : []),
    ];
  } catch (error) {
    if (!(error instanceof ZipforkError)) throw error;
    // An unwrapped file is often no archive, and then has no place for Mac metadata.
    if (error.code === "input.unknown") return [NOTHING_LEFT];
    return [`What is still in it is not known: ${pageFailureOf(error).message}.`];
  }
}
