import { u32be } from "../../base/bytes.js";
import { attempt, ZipforkError } from "../../base/errors.js";
import { formatSize, printable } from "../../base/words.js";
import { countNonZero, gapsBetween } from "../../formats/apple/unexplained.js";
import { parseResourceFork, type Resource } from "../../formats/resource-map/resource-fork.js";
import { type DataBeside, isWholeWithoutFork } from "./data.js";
import { MEANINGS, withoutAccessories } from "./resource-tables.js";

/** Beside data, fewer bytes than this are taken for damage or scraps, and not for content. */
export const LEAST_CONTENT = 256;

const FORK_HEADER = { dataAt: 0, mapAt: 4, mapLength: 12 } as const;
const LENGTH_FIELD = 4;
const MOST_NAMED_TYPES = 4;

/** Whether the map leaves out a good part of the fork, as it does when its list of types is damaged. */
function hidesBytes(fork: Uint8Array, resources: readonly Resource[]): boolean {
  if (fork.length < LEAST_CONTENT) return false;
  const mapAt = u32be(fork, FORK_HEADER.mapAt);
  const used = resources.map(({ data }) => ({
    offset: data.byteOffset - fork.byteOffset - LENGTH_FIELD,
    length: LENGTH_FIELD + data.length,
  }));
  used.push({ offset: mapAt, length: u32be(fork, FORK_HEADER.mapLength) });
  const gaps = gapsBetween(used, fork.length, Math.min(LEAST_CONTENT, u32be(fork, FORK_HEADER.dataAt)));
  return gaps.reduce((sum, [start, end]) => sum + countNonZero(fork, start, end), 0) >= LEAST_CONTENT;
}

export interface ParsedFork {
  /** Null where the fork is no resource map. */
  readonly resources: readonly Resource[] | null;
  /** Whether `resources` is all that the fork holds, so that a new fork can be made of them. */
  readonly isComplete: boolean;
}

export function parseFork(fork: Uint8Array): ParsedFork {
  const resources = attempt(() => parseResourceFork(fork));
  if (resources instanceof ZipforkError) return { resources: null, isComplete: false };
  return { resources, isComplete: !hidesBytes(fork, resources) };
}

function describeUnknown(resources: readonly Resource[], size: number): string {
  const types = [...new Set(resources.map(({ type }) => printable(type.trim())))];
  const named = [...types.slice(0, MOST_NAMED_TYPES), ...(types.length > MOST_NAMED_TYPES ? ["…"] : [])];
  return `${formatSize(size)}${named.length > 0 ? ` (${named.join(", ")})` : ""} that it may need`;
}

/** Why the file needs its fork, or null where the fork is expendable. */
export async function whyForkIsContent(fork: Uint8Array, data: DataBeside): Promise<string | null> {
  if (fork.length === 0) return null;
  const { resources, isComplete } = parseFork(fork);
  const others = withoutAccessories(resources ?? [], data.path);
  if (isComplete && others.length === 0) return null;
  let meaning = MEANINGS.find(({ matches }) => others.some(matches));
  if (!meaning?.always) {
    if (data.isEmpty()) return "it is empty without its resource fork";
    if (!resources && fork.length < LEAST_CONTENT) return null;
    if (await isWholeWithoutFork(data)) {
      const filled = others.filter((resource) => resource.data.length > 0);
      meaning = MEANINGS.find(({ matches, isWork }) => isWork && filled.some(matches));
      if (!meaning) return null;
    }
  }
  return `its resource fork holds ${meaning?.what ?? describeUnknown(others, fork.length)}`;
}
