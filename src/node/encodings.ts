import { type Decode, decoderFor, encodingName } from "../base/text.js";

/** Node decodes these correctly, so they need no library. */
const BUILT_IN = ["utf-8", "macintosh"];

/** Uses iconv-lite, which has the DOS code pages and Mac scripts. Node's own decoder gets Windows-1252 and Korean wrong. */
export async function loadDecoder(label: string): Promise<Decode> {
  const name = encodingName(label);
  if (BUILT_IN.includes(name)) return decoderFor(label);
  const { default: iconv } = await import("iconv-lite");
  return iconv.encodingExists(name) ? (bytes) => iconv.decode(bytes, name) : decoderFor(label);
}
