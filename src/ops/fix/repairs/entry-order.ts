import { bytesSource } from "../../../base/source.js";
import { decodeUtf8, encodeUtf8 } from "../../../base/text.js";
import type { Package } from "../../packages/kind.js";
import { MARK, type Mending } from "../mending.js";

/** No media type is longer (RFC 6838), so a longer file holds something else, which must not be lost. */
const LONGEST_MIMETYPE = 255;

/** Whether the ZIP starts with this entry, both as a stream and in its directory. `mayPrecede` does not count. */
function isFirst(mending: Mending, entry: number, mayPrecede?: number): boolean {
  const { removed } = mending.contents.draft;
  const counts = (index: number): boolean =>
    !removed[index] && !mending.has(index, MARK.removed) && index !== mayPrecede;
  return mending.headers.streamOrder.find(counts) === entry && removed.findIndex((_, index) => counts(index)) === entry;
}

/** Programs tell the kind from the bytes at offset 38, so `mimetype` comes first with nothing before its text. */
async function mendMimetype(mending: Mending, found: Package, wantedFor: (stated: string) => string): Promise<void> {
  const { contents, headers } = mending;
  const { readers } = found.kind;
  const entry = found.find("mimetype");
  if (entry === undefined)
    return mending.say("warning", "fix.layout", null, `it has no mimetype file, which ${readers} ask for`);
  const { container } = contents;
  const [bytes] =
    container.isEncrypted?.(entry) || container.size(entry) > LONGEST_MIMETYPE ? [] : await container.load([entry]);
  const stated = bytes instanceof Uint8Array ? decodeUtf8(bytes) : null;
  const wanted = stated === null ? null : wantedFor(stated);
  if (wanted === null)
    mending.say(
      "warning",
      "fix.unread",
      entry,
      "it is encrypted, damaged or holds no media type, so its data stays as it is",
    );
  const faults = Object.entries({
    "is not the first entry": !isFirst(mending, entry),
    "is compressed or has extra fields": wanted !== null && !(await headers.isBare(entry)),
    [`holds something other than just ${wanted}`]: wanted !== null && wanted !== stated,
  }).flatMap(([fault, isThere]) => (isThere ? [fault] : []));
  if (faults.length === 0) return;
  mending.first.push(entry);
  if (wanted !== null) mending.mark([entry], MARK.bare);
  if (wanted !== null && wanted !== stated) mending.replaced.set(entry, async () => bytesSource(encodeUtf8(wanted)));
  mending.report("entry-order", [entry], `it ${faults.join(", and ")}, which ${readers} refuse`);
}

/** `JarInputStream` looks for the manifest, and then for signatures, only at the start. It passes over `META-INF/`. */
async function moveLeading(mending: Mending, found: Package, patterns: readonly RegExp[]): Promise<void> {
  const pathOf = (index: number): string => mending.headers.name(index).slice(found.root.length);
  const folder = found.find("META-INF/");
  const manifest = found.find(found.marker);
  if (manifest === undefined || isFirst(mending, manifest, folder)) return;
  const leading: number[] = [];
  for (const pattern of patterns)
    for (const entry of await mending.own((index) => pattern.test(pathOf(index)))) leading.push(entry);
  for (const index of folder === undefined ? leading : [folder, ...leading]) mending.first.push(index);
  mending.report("entry-order", leading, "it is not at the start, where Java's JarInputStream looks for it");
}

export async function orderEntries(mending: Mending): Promise<void> {
  const { found } = mending;
  if (found?.kind.mimetype) await mendMimetype(mending, found, found.kind.mimetype);
  else if (found?.kind.leading) await moveLeading(mending, found, found.kind.leading);
}
