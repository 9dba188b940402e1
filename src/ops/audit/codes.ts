/** How much a finding matters, least first. */
export const LEVELS = ["info", "warning", "high"] as const;
export type Level = (typeof LEVELS)[number];

interface CodeRow {
  readonly level: Level;
  /** What a count of them is called, in the singular and the plural. */
  readonly noun: readonly [one: string, many: string];
  readonly message: string;
  readonly advice: string;
}

export const SCRUB = "Remove it with: zipfork strip --only private";
const IN_FORK = "It is part of a file's content. Leave the file out, or remove forks with: zipfork strip --only forks";

function row(level: Level, one: string, many: string, message: string, advice = SCRUB): CodeRow {
  return { level, noun: [one, many], message, advice };
}

/** Every kind of finding. The codes are stable. */
// biome-ignore format: a row for each code
export const FINDING_CODES = {
  "download-url": row("high", "download address", "download addresses", "Downloaded from this address"),
  "unreadable": row("high", "unreadable entry", "unreadable entries", "Could not be read, so it was not audited", "Get a sound copy, or unpack it with another tool and audit the folder"),
  "encrypted": row("high", "encrypted entry", "encrypted entries", "Encrypted, so it was not audited", "Give the password with --password"),
  "too-deep": row("high", "archive nested too deep", "archives nested too deep", "Nested too deep, so it was not audited", "Raise --max-depth"),
  "unsafe-path": row("high", "unsafe path", "unsafe paths", "Leads outside the folder that it is unpacked in", "Unpack it only with a tool that confines paths, such as zipfork extract"),
  "quarantine": row("warning", "quarantine record", "quarantine records", "Names the application that fetched or made it, and when"),
  "download-date": row("warning", "download date", "download dates", "Downloaded at this time"),
  "finder-comment": row("warning", "Finder comment", "Finder comments", "Has this Finder comment"),
  "finder-tags": row("warning", "tagged item", "tagged items", "Has these Finder tags"),
  "screenshot": row("warning", "screenshot", "screenshots", "Says that it is a screenshot, and of what part of the screen"),
  "acl": row("warning", "access list", "access lists", "Its access list names these accounts"),
  "spotlight": row("warning", "Spotlight attribute", "Spotlight attributes", "Has this Spotlight attribute"),
  "sync-id": row("warning", "sync id", "sync ids", "Has the id that a sync service gave it"),
  "private-attribute": row("warning", "private attribute", "private attributes", "Has an attribute that is meant for one machine"),
  "undecodable-attribute": row("warning", "undecodable attribute", "undecodable attributes", "Has an attribute that could not be decoded", "Look at its bytes with zipfork show, or remove it with zipfork strip"),
  "alias-target": row("warning", "alias", "aliases", "Points to this place on somebody's machine", "It is part of a file's content. Leave the file out"),
  "source-control": row("warning", "source control record", "source control records", "Its resource fork names a project and who checked the file out"),
  "link-address": row("warning", "address in a fork", "addresses in forks", "Its resource fork holds this address", IN_FORK),
  "thumbnail": row("warning", "thumbnail", "thumbnails", "Its resource fork holds a thumbnail, which may show an earlier version", IN_FORK),
  "ds-store-names": row("warning", "list of absent files", "lists of absent files", "Names files that are not in the archive"),
  "ds-store-comment": row("warning", "comment in a .DS_Store", "comments in .DS_Store files", "Holds this Finder comment"),
  "ds-store-put-back": row("warning", "put-back path", "put-back paths", "Says where a trashed file came from"),
  "orphan": row("warning", "name of a file left out", "names of files left out", "Its header is here but the file is not, which gives its name away"),
  "volume-folder": row("warning", "volume folder", "volume folders", "Belongs to the disk, and may hold deleted files or an index of all of them", "Remove it with: zipfork strip --also volume"),
  "content-in-header": row("warning", "file that needs its Mac metadata", "files that need their Mac metadata", "Loses content without its Mac metadata", "Get it out with zipfork recover, or keep it with: zipfork strip --keep content"),
  "damaged-header": row("warning", "damaged header", "damaged headers", "Its metadata is damaged, so not all of it was audited", "It may be content. Look at it with zipfork show, or remove it with zipfork strip"),
  "unopened-archive": row("warning", "archive of another kind", "archives of other kinds", "Is an archive that zipfork does not read, so it was not audited", "Unpack it with another tool and audit the folder"),
  "stray-bytes": row("warning", "stretch of stray bytes", "stretches of stray bytes", "Has bytes that belong to no entry, which may be deleted data", "Make the archive anew, for example with zipfork pack"),
  "last-used": row("info", "last-used date", "last-used dates", "Last opened at this time"),
  "ds-store": row("info", ".DS_Store file", ".DS_Store files", "Holds Finder's settings for its folder, and names no file that is absent"),
  "application-id": row("info", "application id", "application ids", "Has ids of the applications that made or opened it on one machine"),
  "unknown-attribute": row("info", "unknown attribute", "unknown attributes", "Has an attribute that zipfork does not know", "Remove it with: zipfork strip --only xattr:NAME"),
  "code-signature": row("info", "code signature", "code signatures", "Its code signature is in its header", "Keep it with: zipfork strip --keep content"),
  "look-alike": row("info", "look-alike", "look-alikes", "Looks like Mac metadata but is an ordinary file", "zipfork strip leaves it; other cleaners may delete it"),
  "owner-id": row("info", "owner", "owners", "Its entries name this owner", "Remove it with: zipfork strip --also owner"),
  "time-zone": row("info", "time zone", "time zones", "Its local and UTC times imply this time zone", "Make the archive anew with TZ=UTC set"),
  "archive-comment": row("info", "archive comment", "archive comments", "Has this comment", "Clear it with: zip -z ARCHIVE </dev/null"),
} as const satisfies Record<string, CodeRow>;

/** The stable name of a kind of finding. */
export type FindingCode = keyof typeof FINDING_CODES;

/** The findings that say that a part of the input was not audited. */
export const UNREAD_CODES: readonly FindingCode[] = [
  "unreadable",
  "encrypted",
  "too-deep",
  "unopened-archive",
  "damaged-header",
];

export function isScrubbed(code: FindingCode): boolean {
  return FINDING_CODES[code].advice === SCRUB;
}
