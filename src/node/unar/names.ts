// The names in a classic Mac archive.
import { type Decode, encodeBinary } from "../../base/text.js";
import type { ListedEntry } from "./listing.js";

/** `lsar` guesses an encoding, often wrongly. Under this one it hands over the bytes of a name as they are. */
export const AS_BYTES = ["-encoding", "ISO-8859-1"];

/**
 * Decodes the names and comments that were listed `AS_BYTES`. `lsar` writes a slash in a name as it does one between
 * folders, but these archives list every folder. The other slashes become colons, as on macOS.
 */
export function withMacNames(entries: readonly ListedEntry[], decode: Decode): ListedEntry[] {
  const decoded = (text: string): string => (/[^\0-\xff]/.test(text) ? text : decode(encodeBinary(text)));
  const folders = new Map<string, string>();
  return entries.map((entry) => {
    const { XADFileName: listed = "", XADComment: comment } = entry;
    let end = listed.lastIndexOf("/");
    while (end > 0 && !folders.has(listed.slice(0, end))) end = listed.lastIndexOf("/", end - 1);
    const [folder, name] = end > 0 ? [`${folders.get(listed.slice(0, end))}/`, listed.slice(end + 1)] : ["", listed];
    const path = folder + decoded(name).replaceAll("/", ":");
    if (entry.XADIsDirectory) folders.set(listed, path);
    return { ...entry, XADFileName: path, XADComment: comment && decoded(comment) };
  });
}
