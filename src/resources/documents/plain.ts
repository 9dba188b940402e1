// Documents that are whole in their data fork, but that today's programs do not open or show wrongly.
import { decodeUtf8, markedUtf16, tryUtf8 } from "../../base/text.js";
import type { Work } from "../../base/work.js";
import { isBinaryPlist, parseBinaryPlist } from "../../formats/attributes/plist.js";
import { MACPAINT_EXTENSION } from "../../formats/file-kinds.js";
import { unescapeXml } from "../../formats/xml.js";
import { COST_IN_PIXELS } from "../budget.js";
import type { ForkIndex } from "../fork-index.js";
import { pngFile } from "../images/files.js";
import { unpackBits } from "../images/pixel-rows.js";
import { BLACK, paintIndexed, WHITE } from "../images/raster.js";
import { damaged, problemFrom } from "../problems.js";
import { checkAddressSize, linkFile } from "../text/link.js";
import { checkTextSize, textFile, withLineFeeds } from "../text/text.js";
import {
  type DocumentData,
  type DocumentOutput,
  LOCATION_EXTENSION,
  PAINTING_HEADER_SIZE,
  stemWithout,
} from "./document.js";

/** Programs of today also set the type `TEXT`, and their text is Unicode already. */
export function* convertPlainText({ head: bytes }: DocumentData, { options }: ForkIndex): Work<DocumentOutput> {
  checkTextSize(bytes);
  options.budget.spend(COST_IN_PIXELS.textByte * bytes.length);
  const utf16 = markedUtf16(bytes);
  const text = utf16 ? new TextDecoder(utf16).decode(bytes) : (tryUtf8(bytes) ?? options.decode(bytes));
  const name = `${stemWithout(options.fileName, /\.te?xt$/i)}.txt`;
  return { files: [textFile("text", name, yield* withLineFeeds(text.replace(/^\ufeff/, "")))] };
}

/** Every MacPaint picture is one page of this size. */
const PAGE = { width: 576, height: 720, depth: 1, rowBytes: 72 } as const;

export function* convertPainting({ head: bytes }: DocumentData, { options }: ForkIndex): Work<DocumentOutput> {
  options.budget.spendOnPicture(PAGE.width * PAGE.height);
  const data = new Uint8Array(PAGE.rowBytes * PAGE.height);
  const rows = Math.floor(unpackBits(bytes.subarray(PAINTING_HEADER_SIZE), data, 1) / PAGE.rowBytes);
  const cut = rows < PAGE.height ? damaged(`it ends after ${rows} of its ${PAGE.height} rows`) : null;
  if (rows === 0) throw cut;
  const raster = yield* paintIndexed({ ...PAGE, data }, [WHITE, BLACK], null);
  const stem = stemWithout(options.fileName, MACPAINT_EXTENSION);
  return { files: [yield* pngFile("picture", stem, raster)], problem: cut && problemFrom(cut) };
}

/** A `.webloc` and its kin are a property list with the key `URL`. */
export function convertLocation({ head: bytes }: DocumentData, { options }: ForkIndex): DocumentOutput {
  checkAddressSize(bytes);
  const list = isBinaryPlist(bytes) ? parseBinaryPlist(bytes, options.limits) : null;
  const url = list instanceof Map ? list.get("URL") : addressInXml(decodeUtf8(bytes));
  return {
    files: [linkFile(stemWithout(options.fileName, LOCATION_EXTENSION), typeof url === "string" ? url.trim() : "")],
  };
}

function addressInXml(xml: string): string {
  const [, escaped = "", literal] =
    /<key>URL<\/key>\s*<string>(?:([^<]*)|<!\[CDATA\[([^<>]*)]]>)<\/string>/.exec(xml) ?? [];
  return literal ?? unescapeXml(escaped);
}
