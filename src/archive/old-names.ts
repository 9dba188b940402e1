// The note on names that are not UTF-8. Nothing says which encoding they are in, so the user is shown the likeliest.
import type { Diagnostic } from "../base/diagnostics.js";
import { decodeBinary, decoderFor } from "../base/text.js";
import type { Archive } from "./archive.js";

interface Candidate {
  readonly encoding: string;
  /** Matches one everyday character: among the bytes where it has two, and otherwise in the text. */
  readonly everyday: RegExp;
  /** About how many characters that is. */
  readonly choices: number;
}

const CYRILLIC = /(?<![a-zA-Z])(?:[а-яё]|(?<!\p{L})[А-Я])(?![a-zA-Z])/gu;
const ACCENTED = /(?<=[a-zA-Z])[ß-öø-ü]|(?:[ß-öø-ü]|(?<!\p{L})[À-ÖØ-Ü])(?=[a-zA-Z])/gu;

const CANDIDATES: readonly Candidate[] = [
  { encoding: "gbk", everyday: /[\xb0-\xd7][\xa1-\xfe]/g, choices: 3755 },
  { encoding: "shift_jis", everyday: /[\x81-\x83\x88-\x98][\x40-\xfc]/g, choices: 3300 },
  { encoding: "big5", everyday: /[\xa4-\xc6][\x40-\xfe]/g, choices: 5400 },
  { encoding: "euc-kr", everyday: /[\xb0-\xc8][\xa1-\xfe]/g, choices: 2350 },
  { encoding: "cp866", everyday: CYRILLIC, choices: 33 },
  { encoding: "windows-1251", everyday: CYRILLIC, choices: 33 },
  { encoding: "cp437", everyday: ACCENTED, choices: 20 },
  { encoding: "windows-1252", everyday: ACCENTED, choices: 25 },
  { encoding: "macroman", everyday: ACCENTED, choices: 30 },
];

/** How many names are weighed, and how many readings are shown. */
const [WEIGHED, SHOWN] = [50, 3];
/** As `choices`, for a byte that is no part of an everyday character. */
const [ASCII_CHOICES, RARE_CHOICES] = [40, 3000];

const withoutAscii = (text: string): string => text.replace(/[ -~]/g, "");

/** How surprising the bytes are in that encoding: the logarithm of the number of choices that it takes to write them. */
function surprise({ encoding, everyday, choices }: Candidate, bytes: Uint8Array): number {
  const text = decoderFor(encoding)(bytes);
  if (/[\ufffd\p{Co}\x80-\x9f]/u.test(text)) return Number.POSITIVE_INFINITY;
  const subject = everyday.unicode ? text : decodeBinary(bytes);
  const rest = subject.replace(everyday, "");
  // A backslash is as likely the second half of a character.
  const rare = withoutAscii(rest.replaceAll("\\", "\x80")).length;
  const known = (subject.match(everyday)?.length ?? 0) * Math.log(choices);
  return known + rare * Math.log(RARE_CHOICES) + (rest.length - rare) * Math.log(ASCII_CHOICES);
}

function noteOn(names: readonly Uint8Array[]): Diagnostic {
  const likeliest = CANDIDATES.map((candidate) => ({
    encoding: candidate.encoding,
    surprise: names.reduce((sum, name) => sum + surprise(candidate, name), 0),
  }))
    .filter((one) => Number.isFinite(one.surprise))
    .sort((a, b) => a.surprise - b.surprise)
    .slice(0, SHOWN);
  const telling = (name: Uint8Array): number => withoutAscii(decodeBinary(name)).length;
  const sample = names.reduce((best, name) => (telling(name) > telling(best) ? name : best));
  const readings = likeliest.map(({ encoding }) => `"${decoderFor(encoding)(sample)}" in ${encoding}`);
  return {
    code: "name.encoding",
    severity: "note",
    path: null,
    message: `its names are not UTF-8, and may come out wrong; one is ${readings.join(", or ")}`,
    remedy: "encoding",
    details: { encoding: likeliest[0]?.encoding },
  };
}

/** The input's own diagnostics, for an operation that shows or writes its names. */
export function diagnosticsOf({ diagnostics, container, context }: Archive): readonly Diagnostic[] {
  const names: Uint8Array[] = [];
  for (let index = 0; !context.decode && index < container.count && names.length < WEIGHED; index++) {
    const name = container.oldName?.(index);
    if (name) names.push(name);
  }
  if (names.length === 0) return diagnostics;
  return [...diagnostics.filter(({ code }) => code !== "name.encoding"), noteOn(names)];
}
