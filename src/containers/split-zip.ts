// A ZIP that 7-Zip or `split` has cut into NAME.001, NAME.002 and so on. The parts simply follow one another.
import { hasSignature } from "../base/bytes.js";
import { FormatError } from "../base/errors.js";
import { joinSources, type Source } from "../base/source.js";
import { findEnd } from "./zip/end.js";
import { SIGNATURE } from "./zip/records.js";

const PART = /^(.+\.)(\d{3})$/s;

function partName(stem: string, number: number): string {
  return stem + String(number).padStart(3, "0");
}

export function isNamedAsPart(name: string): boolean {
  return PART.test(name);
}

/** For a later part, the name that the first one would have. */
export function firstPartOf(name: string): string | null {
  const [, stem, number] = PART.exec(name) ?? [];
  return stem && Number(number) > 1 ? partName(stem, 1) : null;
}

/** The parts that follow the one called `firstName`, up to the first that `find` does not give. */
export async function laterParts<Part>(
  firstName: string,
  find: (name: string) => Promise<Part | null>,
): Promise<Part[]> {
  const stem = firstName.slice(0, -"001".length);
  const parts: Part[] = [];
  for (let part = await find(partName(stem, 2)); part; part = await find(partName(stem, parts.length + 2)))
    parts.push(part);
  return parts;
}

async function isWhole(source: Source): Promise<boolean> {
  return (await findEnd(source))?.shift === 0;
}

/**
 * The whole ZIP, if `first` is the first part of one, and otherwise null. `find` gives a file that lies beside it.
 * A missing part is an error, unless what is there is to be salvaged.
 */
export async function joinParts(
  name: string,
  first: Source,
  find: (name: string) => Promise<Source | null>,
  salvage = false,
): Promise<Source | null> {
  const [, stem, number] = PART.exec(name) ?? [];
  if (!stem || Number(number) !== 1 || !hasSignature(await first.read(0, 4), SIGNATURE.local)) return null;
  if (await isWhole(first)) return null;
  const parts = [first, ...(await laterParts(name, find))];
  const whole = joinSources(parts);
  if (salvage || (await isWhole(whole))) return whole;
  const missing = partName(stem, parts.length + 1);
  const message = `it is a ZIP in numbered parts, and ${missing} is missing, or an earlier part is cut short`;
  throw new FormatError("zip.cut-short", message, { missing }, "salvage");
}
