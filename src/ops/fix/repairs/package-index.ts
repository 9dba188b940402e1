import { bytesSource, type Source } from "../../../base/source.js";
import { encodeUtf8 } from "../../../base/text.js";
import { plural } from "../../../base/words.js";
import { readIndexes, type StaleListing, staleListings } from "../../packages/indexes.js";
import type { Package } from "../../packages/kind.js";
import type { Mending } from "../mending.js";

/** The index without the listings of files that are gone, and with the checksums of those that have changed. */
async function updated(found: Package, text: string, stale: readonly StaleListing[]): Promise<string> {
  let [result, at] = ["", 0];
  for (const { start, end, changed } of stale) {
    result += text.slice(at, start);
    if (changed) result += await found.kind.index?.restate?.(text.slice(start, end), await changed.data());
    at = end;
  }
  return result + text.slice(at);
}

/** The checksum must be that of the very bytes that are written, and encrypting gives other bytes each time. */
function withDataMadeOnce(mending: Mending, listing: StaleListing): StaleListing {
  const { changed } = listing;
  if (!changed) return listing;
  let made: Promise<Source> | undefined;
  const data = (): Promise<Source> => (made ??= changed.data());
  mending.replaced.set(changed.entry, data);
  return { ...listing, changed: { ...changed, data } };
}

export async function updateIndexes(mending: Mending): Promise<void> {
  const { found } = mending;
  if (!found) return;
  const { title, readers, index: format } = found.kind;
  for (const index of await readIndexes(found)) {
    const { entry, path, text } = index;
    const stale = staleListings(found, index);
    if (text === null)
      mending.say(
        "warning",
        "fix.unread",
        entry,
        "it cannot be read as text, so it may still list files that are gone",
      );
    if (text === null || stale.length === 0) continue;
    if (format?.signatures?.some((ending) => found.has(path + ending)))
      mending.objections.push({
        kind: "signature",
        reason: `it is ${title} whose ${path} is signed, and fixing would break that`,
      });
    const listings = stale.map((listing) => withDataMadeOnce(mending, listing));
    mending.replaced.set(entry, async () => bytesSource(encodeUtf8(await updated(found, text, listings))));
    const files = `${plural(stale.length, "file")} that cleaning removes or changes`;
    mending.report("package-index", [entry], `it lists ${files}, and ${readers} expect the list to be true`);
  }
}
