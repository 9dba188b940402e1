import type { Container } from "../../containers/container.js";
import type { Note } from "./finding.js";

function formatZone(minutes: number): string {
  const twoDigits = (value: number): string => String(value).padStart(2, "0");
  return `UTC${minutes < 0 ? "-" : "+"}${twoDigits(Math.floor(Math.abs(minutes) / 60))}:${twoDigits(Math.abs(minutes) % 60)}`;
}

/** Notes what the archive itself reveals, such as owners and comments. `noteAt` gives the `Note` for an entry. */
export async function noteContainer(container: Container, note: Note, noteAt: (entry: number) => Note): Promise<void> {
  for (const cause of container.diagnostics) {
    const { severity, path, message } = cause;
    if (severity !== "note")
      note("unreadable", path === null ? message : `${path}: ${message}`, {
        isIncomplete: severity === "error",
        cause,
      });
  }
  const facts = await container.facts();
  for (const { uid, gid, user, group, entries } of facts.owners)
    if (uid || gid || (user && user !== "root")) note("owner-id", { uid, gid, user, group, entries });
  for (const { entry, text } of facts.accessLists)
    noteAt(entry)("acl", text, { removable: false, action: "strip-owner" });
  // UTC is what build servers use, and says nothing of where anybody is.
  for (const minutes of await facts.timeZones()) if (minutes !== 0) note("time-zone", formatZone(minutes));
  for (const { entry, text } of facts.comments())
    note("archive-comment", entry === null ? text : { entry: container.name(entry), comment: text });
  if (facts.strayBytes === 0) return;
  const [first, second] = facts.unlisted;
  const message = `Has entries that its directory leaves out and that were not audited: ${first}${second ? " and more" : ""}`;
  note("stray-bytes", facts.strayBytes, first === undefined ? undefined : { message });
}
