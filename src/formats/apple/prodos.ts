import { ByteWriter, u8, u16be, u32be } from "../../base/bytes.js";
import { decodeBinary } from "../../base/text.js";

export interface ProdosType {
  readonly type: number;
  readonly auxType: number;
}

export interface ProdosInfo extends ProdosType {
  readonly access: number;
}

/** Read, write, rename and destroy. */
export const PRODOS_UNLOCKED = 0xc3;

// Runs of consecutive types, by the first of each.
const TYPE_NAMES: readonly (readonly [number, string])[] = [
  [0x00, "NON BAD PCD PTX TXT PDA BIN FNT FOT BA3 DA3 WPF SOS"],
  [0x0f, "DIR RPD RPI AFD AFM AFR SCL PFS"],
  [0x19, "ADB AWP ASP"],
  [0x20, "TDM"],
  [0x2a, "8SC 8OB 8IC 8LD P8C"],
  [0x42, "FTD"],
  [0x50, "GWP GSS GDB DRW GDP HMD EDU STN HLP COM CFG ANM MUM ENT DVU"],
  [0x6b, "BIO"],
  [0xb0, "SRC OBJ LIB S16 RTL EXE PIF TIF NDA CDA TOL DVR LDF FST"],
  [0xbf, "DOC PNT PIC ANI PAL"],
  [0xc5, "OOG SCR CDV FON FND ICN"],
  [0xd5, "MUS INS MDI SND"],
  [0xdb, "DBM"],
  [0xe0, "LBR"],
  [0xe2, "ATK"],
  [0xee, "R16 PAS CMD"],
  [0xf9, "OS INT IVR BAS VAR REL SYS"],
];

/** The types that have a Mac type of their own, and whether the way back ignores the creator. */
const NAMED_TYPES: readonly (ProdosType & { readonly mac: string; readonly anyCreator?: true })[] = [
  { type: 0x00, auxType: 0, mac: "BINApdos", anyCreator: true },
  { type: 0x04, auxType: 0, mac: "TEXTpdos", anyCreator: true },
  { type: 0xff, auxType: 0, mac: "PSYSpdos" },
  { type: 0xb3, auxType: 0, mac: "PS16pdos" },
  { type: 0xd7, auxType: 0, mac: "MIDIpdos", anyCreator: true },
  { type: 0xd8, auxType: 0, mac: "AIFFpdos", anyCreator: true },
  { type: 0xd8, auxType: 1, mac: "AIFCpdos", anyCreator: true },
  { type: 0xe0, auxType: 5, mac: "dImgdCpy" },
];

export function prodosTypeName(type: number): string {
  for (const [first, names] of TYPE_NAMES) {
    const name = names.split(" ")[type - first];
    if (name) return name;
  }
  return `$${type.toString(16).toUpperCase().padStart(2, "0")}`;
}

export function parseProdosInfo(entry: Uint8Array): ProdosInfo {
  return { access: u16be(entry, 0), type: u16be(entry, 2), auxType: u32be(entry, 4) };
}

export function writeProdosInfo({ access, type, auxType }: ProdosInfo): Uint8Array {
  return new ByteWriter().u16(access).u16(type).u32(auxType).finish();
}

/** The eight bytes of Mac type and creator that stand for a ProDOS type. */
export function prodosToMac({ type, auxType }: ProdosType): Uint8Array {
  const ignoresAux = type === 0xff || (type === 0xb3 && auxType >> 8 !== 0xdb);
  const named = NAMED_TYPES.find((row) => row.type === type && (ignoresAux || row.auxType === auxType));
  const out = new ByteWriter();
  return (named ? out.ascii(named.mac) : out.ascii("p").u8(type).u16(auxType).ascii("pdos")).finish();
}

/** The ProDOS type that Finder Info stands for, or null for an ordinary Mac type, which ProDOS calls `$00/$0000`. */
export function macToProdos(finderInfo: Uint8Array): ProdosType | null {
  const codes = decodeBinary(finderInfo.subarray(0, 8));
  const named = NAMED_TYPES.find(({ mac, anyCreator }) => codes.startsWith(anyCreator ? mac.slice(0, 4) : mac));
  if (named) return { type: named.type, auxType: named.auxType };
  if (/^p...pdos$/s.test(codes)) return { type: u8(finderInfo, 1), auxType: u16be(finderInfo, 2) };
  return /^[0-9a-f]{2} {2}pdos$/i.test(codes) ? { type: Number.parseInt(codes.slice(0, 2), 16), auxType: 0 } : null;
}

export function fromProdosTime(date: number, time: number): number | null {
  if (date === 0) return null;
  const year = date >> 9;
  return Date.UTC(
    year < 40 ? 2000 + year : 1900 + year,
    ((date >> 5) & 15) - 1,
    date & 31,
    (time >> 8) & 31,
    time & 63,
  );
}

/** The date word and then the time word; zero outside 1940 to 2039. */
export function toProdosTime(time: number | null): number {
  const at = new Date(time ?? Number.NaN);
  const year = at.getUTCFullYear();
  if (!(year >= 1940 && year < 2040)) return 0;
  const date = ((year % 100) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return date * 0x10000 + ((at.getUTCHours() << 8) | at.getUTCMinutes());
}
