import { hasSignature } from "../../base/bytes.js";
import { checkLimit } from "../../base/limits.js";
import { decodeBinary, decodeUtf8, encodeBinary } from "../../base/text.js";
import { changesAnything, type Edits } from "../rewriter.js";
import { TRAIT } from "./directory.js";
import type { ZipParts } from "./parts.js";

const APK_MAGIC = "APK Sig Block 42";

/** Says how `edits` would break the archive's signature, or returns null if they would not. */
export async function brokenSignature(zip: ZipParts, edits: Edits): Promise<string | null> {
  const magicAt = zip.end.directoryStart - APK_MAGIC.length;
  if (magicAt >= 0 && hasSignature(await zip.source.read(magicAt, APK_MAGIC.length), APK_MAGIC)) {
    return "it is a signed APK, whose signature covers every byte";
  }
  const signed = await signedNames(zip);
  if (!signed) return changesAnything(edits) ? "it is a signed JAR, whose list of signed files cannot be read" : null;
  for (let index = 0; signed.size > 0 && index < zip.directory.count; index++) {
    const name = zip.directory.name(index);
    const changed = edits.removed[index] || edits.replaced.has(index) || (edits.patch?.(index)?.name ?? name) !== name;
    if (changed && signed.has(name)) return `it is a signed JAR, whose signature covers ${name}`;
  }
  return null;
}

/** The entries that a JAR's signature files, or the manifest that they sign, list. Null if one is unreadable. */
async function signedNames(zip: ZipParts): Promise<Set<string> | null> {
  const { directory } = zip;
  const lists: number[] = [];
  let isSigned = false;
  for (const index of directory.having(TRAIT.startsWithM)) {
    const name = zip.directory.name(index);
    if (/^META-INF\/[^/]+\.(RSA|DSA|EC)$/i.test(name)) isSigned = true;
    if (/^META-INF\/(MANIFEST\.MF|(?!\._)[^/]+\.SF)$/i.test(name)) lists.push(index);
  }
  const names = new Set<string>();
  for (const index of isSigned ? lists : []) {
    checkLimit(zip.context.limits, "headerSize", zip.directory.size(index), zip.directory.name(index));
    const [list] = await zip.load([index]);
    if (!(list instanceof Uint8Array)) return null;
    // Lines are folded at 72 bytes, even within a character, so they are joined before they are decoded.
    const text = decodeUtf8(encodeBinary(decodeBinary(list).replace(/(\r\n|\n|\r) /g, "")));
    for (const [, name = ""] of text.matchAll(/^Name: (.*)$/gm)) names.add(name);
  }
  return names;
}
