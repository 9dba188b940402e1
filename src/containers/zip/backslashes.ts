// Some Windows archivers put backslashes between folders. But in Shift JIS, Big5 and GBK the same byte can be the second
// half of a character, and without `--encoding` nothing says which encoding a name is in.
import { hasSignature } from "../../base/bytes.js";

const [SLASH, BACKSLASH] = [0x2f, 0x5c];
const FIRST_LEAD_BYTE = 0x81;

function isLetter(byte: number | undefined): boolean {
  return /[a-z]/i.test(String.fromCharCode(byte ?? 0));
}

/** The places in a name, which is not UTF-8, of the backslashes that may be half of a character. */
export function doubtfulBackslashes(name: Uint8Array): number[] {
  const usesSlashes = name.includes(SLASH);
  const places: number[] = [];
  for (let at = 0; at < name.length; at++) {
    if ((name[at] as number) < FIRST_LEAD_BYTE) continue;
    // A lone accented letter ends a Western word, as in "café\menu.txt".
    const endsWord = isLetter(name[at - 1]) && (name[at - 2] ?? 0) < FIRST_LEAD_BYTE;
    at++;
    const startsMacName = hasSignature(name, "._", at + 1) || hasSignature(name, ".DS_Store", at + 1);
    if (name[at] === BACKSLASH && (usesSlashes || !(endsWord || startsMacName))) places.push(at);
  }
  return places;
}
