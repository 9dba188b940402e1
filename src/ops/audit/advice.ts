// What to do about a finding, as facts, and the one place that words those facts as zipfork commands.

interface ActionRow {
  readonly text: string;
  /**
   * Set where `text` ends in a `strip` command, which may need more options to reach the finding. `removal` is the plain
   * removal of the very thing that was found.
   */
  readonly strip?: "removal" | "other";
}

const REPACK = "Leave the file out, or repack with: zipfork pack --unwrap --clean";

// biome-ignore format: a row for each action
const ACTIONS = {
  "strip-private": { strip: "removal", text: "Remove it with: zipfork strip --only private" },
  "strip-volume": { strip: "removal", text: "Remove it with: zipfork strip --also volume" },
  "strip-owner": { strip: "removal", text: "Remove it with: zipfork strip --also owner" },
  "strip-attribute": { strip: "removal", text: "Remove it with: zipfork strip --only xattr:NAME" },
  "strip-sidecars": { strip: "other", text: "It is in a sidecar of an older kind. Remove those with: zipfork strip --also sidecars" },
  "strip-forks": { strip: "other", text: "It is part of a file's content. Leave the file out, or remove forks with: zipfork strip --only forks" },
  "keep-content": { strip: "other", text: "Keep it with: zipfork strip --keep content" },
  "recover-or-keep": { strip: "other", text: "Get it out with zipfork recover, or keep it with: zipfork strip --keep content" },
  "repack": { text: `zipfork strip leaves it. ${REPACK}` },
  "repack-private": { text: `zipfork strip --only private leaves it. ${REPACK}` },
  "leave-out": { text: "It is part of a file's content. Leave the file out" },
  "leave-in": { text: "zipfork strip leaves it; other cleaners may delete it" },
  "show": { text: "Look at it with zipfork show" },
  "show-attribute": { text: "Look at its bytes with zipfork show, or remove it with zipfork strip" },
  "show-header": { text: "It may be content. Look at it with zipfork show, or remove it with zipfork strip" },
  "get-sound-copy": { text: "Get a sound copy, or unpack it with another tool and audit the folder" },
  "unpack-elsewhere": { text: "Unpack it with another tool and audit the folder" },
  "unpack-confined": { text: "Unpack it only with a tool that confines paths, such as zipfork extract" },
  "give-password": { text: "Give the password with --password" },
  "raise-depth": { text: "Raise --max-depth" },
  "audit-nested": { text: "Audit it without --no-nested" },
  "remake": { text: "Make the archive anew, for example with zipfork pack" },
  "remake-in-utc": { text: "Make the archive anew with TZ=UTC set" },
  "clear-comment": { text: "Clear it with: zip -z ARCHIVE </dev/null" },
} as const satisfies Record<string, ActionRow>;

/** What to do about a finding, as a code. */
export type FindingAction = keyof typeof ACTIONS;

/** An option without which an action does not reach the place of its finding. */
export type ActionNeed = "nested" | "salvage" | "force";

/** Whether the action is a run of `strip`, and which sort. */
export function stripOf(action: FindingAction): ActionRow["strip"] {
  return (ACTIONS[action] as ActionRow).strip;
}

export function adviceFor(action: FindingAction, needs: readonly ActionNeed[] = []): string {
  const { text } = ACTIONS[action];
  if (needs.length === 0) return text;
  const caution = needs.includes("force") ? "The archive is signed, and may need signing again. " : "";
  return caution + text + needs.map((option) => ` --${option}`).join("");
}
