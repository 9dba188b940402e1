import { encodePath, splitExtension } from "../../base/paths.js";
import { homeName, msdosName, type NameConvention, prodosName, unixName } from "../../formats/apple/foreign-names.js";
import type { NameRules } from "./destination.js";

/** How names are spelt in an output. */
export interface NameStyle {
  /** `type` is the file's type code, if it has one. */
  convert(name: string, type: string | null): string;
  /** Another name, for when this one is taken. `attempt` counts from 2. */
  vary(name: string, attempt: number): string;
  /** A header is called by its file's stem and this extension, so no other file may have that stem. */
  readonly headerExtension?: string;
}

const LONGEST_NAME = 255;

function beforeExtension(name: string, text: string): string {
  const [stem, extension] = splitExtension(name);
  return stem + text + extension;
}

export const NAMES_AS_THEY_ARE: NameStyle = {
  convert: (name) => name,
  vary: (name, attempt) => beforeExtension(name, ` (${attempt})`),
};

/** `hasHeader` leaves room for the prefix of an AppleDouble header's name. */
export function styleFor(convention: NameConvention | undefined, hasHeader: boolean): NameStyle {
  if (convention === undefined) return NAMES_AS_THEY_ARE;
  if (convention === "prodos") {
    const longest = hasHeader ? 13 : 15;
    return {
      convert: (name) => prodosName(name, longest),
      vary: (name, attempt) => name.slice(0, longest - String(attempt).length) + attempt,
    };
  }
  if (convention === "msdos") {
    const vary = (name: string, attempt: number): string => {
      const [stem, extension] = splitExtension(name);
      return `${stem.slice(0, 7 - String(attempt).length)}~${attempt}${extension}`;
    };
    return { convert: msdosName, vary };
  }
  return {
    convert: (name) => unixName(homeName(name), convention),
    vary: (name, attempt) => beforeExtension(name, `_${attempt}`),
  };
}

function forWindows(name: string): string {
  // A Windows name is Unicode, so a raw byte is escaped as the unix-ascii convention does it.
  const unicode = name.replace(/[\udc80-\udcff]/gu, (byte) => `%${(byte.charCodeAt(0) & 0xff).toString(16)}`);
  const legal = unicode.replace(/[\p{Cc}<>:"\\|?*\u202a-\u202e\u2066-\u2069]/gu, "_").replace(/[. ]$/, "_");
  return /^(CON|PRN|AUX|NUL|(COM|LPT)[\d¹²³]|CONIN\$|CONOUT\$) *(\.|$)/i.test(legal) ? `_${legal}` : legal;
}

/** Changes a name only where the destination cannot hold it. `reserve` bytes are left for a prefix or suffix. */
export function fitName(name: string, rules: NameRules, reserve: number): string {
  let legal = name.includes("\0") ? name.replaceAll("\0", "_") : name;
  if (rules.characters === "windows") legal = forWindows(legal);
  if (rules.characters === "zip") legal = legal.replace(/\\|(?<=^[a-z]):/gi, "_");
  const room = (rules.longestName ?? LONGEST_NAME) - reserve;
  if (legal.length * 3 <= room || encodePath(legal).length <= room) return legal;

  const [stem, extension] = splitExtension(legal);
  const ending = extension.length <= 16 ? extension : "";
  const characters = [...(ending ? stem : legal).slice(0, room)];
  while (encodePath(characters.join("") + ending).length > room) characters.pop();
  return characters.join("") + ending;
}
