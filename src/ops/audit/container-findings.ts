import { decodeCp437, tryUtf8 } from "../../base/text.js";
import type { Container } from "../../containers/container.js";
import { TarContainer } from "../../containers/tar/container.js";
import type { TarOwner } from "../../containers/tar/members.js";
import { ZipContainer } from "../../containers/zip/container.js";
import { impliedTimeZones, surveyZip } from "../../containers/zip/survey.js";
import type { Note } from "./finding.js";

function formatZone(minutes: number): string {
  const twoDigits = (value: number): string => String(value).padStart(2, "0");
  return `UTC${minutes < 0 ? "-" : "+"}${twoDigits(Math.floor(Math.abs(minutes) / 60))}:${twoDigits(Math.abs(minutes) % 60)}`;
}

async function noteZip(zip: ZipContainer, note: Note): Promise<void> {
  const { owners, strayBytes } = await surveyZip(zip);
  for (const { uid, gid, count } of owners)
    if (uid || gid) note("owner-id", { uid, gid, user: null, group: null, entries: count });
  // UTC is what build servers use, and says nothing of where anybody is.
  for (const minutes of impliedTimeZones(zip).keys()) if (minutes !== 0) note("time-zone", formatZone(minutes));
  const text = (bytes: Uint8Array): string => tryUtf8(bytes) ?? decodeCp437(bytes);
  if (zip.end.comment.length > 0) note("archive-comment", text(zip.end.comment));
  for (let index = 0; index < zip.count; index++) {
    if (zip.directory.hasComment(index))
      note("archive-comment", { entry: zip.name(index), comment: text(zip.directory.comment(index)) });
  }
  if (strayBytes > 0) note("stray-bytes", strayBytes);
}

function noteTar(tar: TarContainer, note: Note): void {
  const owners = new Map<string, TarOwner & { entries: number }>();
  for (const { uid, gid, user, group } of tar.index.members) {
    const key = `${uid}:${gid}:${user}:${group}`;
    const owner = owners.get(key) ?? { uid, gid, user, group, entries: 0 };
    owners.set(key, owner);
    owner.entries++;
  }
  for (const { uid, gid, user, group, entries } of owners.values()) {
    if (uid || gid || (user && user !== "root"))
      note("owner-id", { uid, gid, user: user || null, group: group || null, entries });
  }
}

/** What the container says apart from any one item. */
export async function noteContainer(container: Container, note: Note): Promise<void> {
  // Each of these says that some part of the input was not read.
  for (const { path, message } of container.diagnostics)
    note("unreadable", path === null ? message : `${path}: ${message}`);
  if (container instanceof ZipContainer) await noteZip(container, note);
  if (container instanceof TarContainer) noteTar(container, note);
}
