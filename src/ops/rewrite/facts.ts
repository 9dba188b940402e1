// The steps that need `container.facts()`. That takes an extra pass over the archive, so they run only when needed.
import { inMacosxFolder, isDotUnderscore } from "../../archive/conventions.js";
import { formatSize } from "../../base/words.js";
import { junkKindOf } from "../junk.js";
import { SealedInput } from "../seals/input.js";
import { apkSignature } from "../seals/signatures.js";
import type { Draft } from "./draft.js";

const WITHOUT_OWNER = { dropsOwner: true } as const;

export async function planOwners(draft: Draft): Promise<void> {
  const { ownedEntries } = await draft.archive.container.facts();
  if (ownedEntries > 0) draft.addPatch(() => WITHOUT_OWNER);
  draft.summary.editedEntries += ownedEntries;
}

/** For an archive that seems clean. A rewrite drops the bytes that belong to no entry, but a plain copy keeps them. */
export async function planStrayBytes(draft: Draft): Promise<void> {
  const { container } = draft.archive;
  const { strayBytes, unlisted } = await container.facts();
  if (strayBytes === 0) return;
  const headers = unlisted.filter((name) => isDotUnderscore(name) || inMacosxFolder(name)).length;
  const dsStores = unlisted.filter((name) => junkKindOf(name, () => false)).length;
  if (headers + dsStores > 0 && draft.selection.removes(["private"])) {
    draft.dropsStrayBytes = true;
    draft.summary.headers += headers;
    draft.summary.dsStores += dsStores;
    return;
  }
  // An APK's signature lies between its entries and its directory.
  const isSignature = (await apkSignature(new SealedInput(draft.archive))).length > 0;
  if (isSignature && unlisted.length === 0) return;
  const message = `${formatSize(strayBytes)} belong to no entry, and are not looked into`;
  draft.leaveUnread(null, { code: "archive.stray-bytes", message });
}
