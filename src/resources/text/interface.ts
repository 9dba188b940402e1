// The words of a program's menus, dialogs, windows and controls. Their places and sizes stay in the raw copy.
import { ByteReader } from "../../base/reader.js";
import type { Decode } from "../../base/text.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";

/** Where the title is in the types that have no other words. */
const TITLE_AT: Readonly<Record<string, number>> = { WIND: 18, DLOG: 20, CNTL: 22 };
const MENU_TITLE_AT = 14;
/** The system font has an apple in this place. */
const APPLE = "\x14";
const DIVIDER = "-";
/** Lower codes in the place of a command key mark a submenu, a script or an icon's size. */
const FIRST_KEY = 0x21;
/** A button, a check box, a radio button, fixed text and editable text. Other items hold a resource's id. */
const ITEMS_WITH_WORDS = [4, 5, 6, 8, 16];
const DISABLED = 0x80;
const BEFORE_ITEM_TYPE = 12;

/** The title and the items of a `MENU`, `DITL`, `DLOG`, `WIND` or `CNTL`, without those that are blank. */
export function interfaceWords({ type, data }: Resource, decode: Decode): string[] {
  const titleAt = TITLE_AT[type];
  const words =
    titleAt !== undefined
      ? [decode(new ByteReader(data, "window or control").seek(titleAt).pascal())]
      : type === "MENU"
        ? menuWords(new ByteReader(data, "menu"), decode)
        : itemWords(new ByteReader(data, "list of items"), decode);
  return words.map((text) => text.replace(/\r\n?/g, "\n").replaceAll("\0", "")).filter((text) => text.trim() !== "");
}

function menuWords(reader: ByteReader, decode: Decode): string[] {
  const title = decode(reader.seek(MENU_TITLE_AT).pascal());
  const words = [title === APPLE ? "(Apple menu)" : title];
  while (reader.remaining > 0) {
    const text = decode(reader.pascal());
    if (text === "") break;
    const [, key = 0] = reader.bytes(4); // its icon, key, mark and style
    if (text !== DIVIDER) words.push(key >= FIRST_KEY ? `${text}\t⌘${decode(Uint8Array.of(key))}` : text);
  }
  return words;
}

function itemWords(reader: ByteReader, decode: Decode): string[] {
  const words: string[] = [];
  for (let left = reader.i16() + 1; left > 0 && reader.remaining > 0; left--) {
    const type = reader.skip(BEFORE_ITEM_TYPE).u8() & ~DISABLED;
    const content = reader.pascal();
    reader.skip(Math.min(content.length % 2, reader.remaining));
    if (ITEMS_WITH_WORDS.includes(type)) words.push(decode(content));
  }
  return words;
}
