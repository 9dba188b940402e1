import { attempt, ZipforkError } from "../base/errors.js";
import { type Decode, decoderFor } from "../base/text.js";

const MAC_SCRIPTS: Readonly<Record<string, string>> = {
  macjapanese: "shift_jis",
  mackorean: "euc-kr",
  macchinesesimp: "gbk",
  macchinesetrad: "big5",
  macce: "maccenteuro",
  maccentraleurope: "maccenteuro",
  maclatin2: "maccenteuro",
};

/** iconv-lite has the DOS code pages and Mac scripts that the Encoding Standard lacks. It loads only when one is named. */
export async function loadDecoder(label: string): Promise<Decode> {
  const plain = label.toLowerCase().replace(/^x-|[^a-z0-9]/g, "");
  const name = Object.hasOwn(MAC_SCRIPTS, plain) ? (MAC_SCRIPTS[plain] as string) : label.replace(/^x-(?=mac)/i, "");
  const standard = attempt(() => decoderFor(name));
  if (!(standard instanceof ZipforkError)) return standard;
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(name)) throw standard;
  return (bytes) => iconv.decode(Buffer.from(bytes), name);
}
