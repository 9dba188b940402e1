// The seals that only their signer can renew.
import { hasSignature } from "../../base/bytes.js";
import { checkLimit } from "../../base/limits.js";
import { decodeBinary, decodeUtf8, encodeBinary } from "../../base/text.js";
import { signedFolderOf } from "../signed-folders.js";
import type { Changes } from "./changes.js";
import type { SealedInput } from "./input.js";
import type { Marker, Seal } from "./seal.js";

const APK_MAGIC = "APK Sig Block 42";
const WOULD_BREAK = "and cleaning would break it";

export async function apkSignature({ container }: SealedInput): Promise<Seal[]> {
  const magic = await container.rewriter?.headers?.beforeDirectory(APK_MAGIC.length);
  if (!magic || !hasSignature(magic, APK_MAGIC)) return [];
  return [{ check: () => `it is a signed APK, whose signature covers every byte, ${WOULD_BREAK}` }];
}

export function jarSignature(input: SealedInput, markers: readonly Marker[]): Seal[] {
  if (!markers.some(({ path }) => /\.(RSA|DSA|EC)$/i.test(path))) return [];
  const lists = markers.filter(({ path }) => /(\/MANIFEST\.MF|\.SF)$/i.test(path));
  const check = async (changes: Changes): Promise<string | null> => {
    const signed = await signedNames(input, lists);
    if (!signed) return `it is a signed JAR, whose list of signed files cannot be read, ${WOULD_BREAK}`;
    const broken = (await changes.all()).find(({ entry }) => signed.has(input.container.name(entry)));
    return broken ? `it is a signed JAR, whose signature covers ${broken.path}, ${WOULD_BREAK}` : null;
  };
  return [{ check }];
}

/** The entries that a JAR's signature files, or the manifest that they sign, list. Null if one is unreadable. */
async function signedNames(input: SealedInput, lists: readonly Marker[]): Promise<Set<string> | null> {
  const names = new Set<string>();
  for (const { entry, path } of lists) {
    checkLimit(input.context.limits, "headerSize", input.container.size(entry), path);
    const list = await input.bytes(entry);
    if (!list) return null;
    // Lines are folded at 72 bytes, even within a character, so they are joined before they are decoded.
    const text = decodeUtf8(encodeBinary(decodeBinary(list).replace(/(\r\n|\n|\r) /g, "")));
    for (const [, name = ""] of text.matchAll(/^Name: (.*)$/gm)) names.add(name);
  }
  return names;
}

export function bundleSignatures({ container }: SealedInput, markers: readonly Marker[]): Seal[] {
  return markers.flatMap((marker): Seal[] => {
    const folder = signedFolderOf(marker.path);
    if (folder === undefined) return [];
    const signedFolder = folder && `${folder}/`;
    const check = async (changes: Changes): Promise<string | null> => {
      const broken = (await changes.within(signedFolder, marker)).find(
        ({ entry, action }) => action === "rewrite" && !/(^|\/)\._[^/]*$/.test(container.name(entry)),
      );
      return broken ? `${folder || "it"} is signed, and changing ${broken.path} would break that` : null;
    };
    return [{ signedFolder, check }];
  });
}
