import { parseAliasRecord } from "../../formats/finder/alias.js";
import { parseCheckOut } from "../../formats/resource-map/projector.js";
import type { Resource } from "../../formats/resource-map/resource-fork.js";
import type { ForkIndex } from "../fork-index.js";
import { interfaceWords } from "./interface.js";
import { readUrl } from "./link.js";
import { fitsInString, readText, readVersion } from "./text.js";

const EXCERPT_LENGTH = 60;
/** Enough for an excerpt at four bytes a character. */
const EXCERPT_BYTES = 512;

export function describeUrl(resource: Resource, fork: ForkIndex): string {
  return `link to ${readUrl(resource, fork)}`;
}

export function describeAlias({ data }: Resource): string {
  return `alias to ${parseAliasRecord(data).path ?? "an unnamed target"}`;
}

export function describeCheckOut({ data }: Resource, { options }: ForkIndex): string {
  const { user, project, revision } = parseCheckOut(data, options.decode);
  return `checked out by ${user} from ${project}, revision ${revision}`;
}

export function describeStringList(resource: Resource, fork: ForkIndex): string {
  return excerpt(readText(resource, fork).text.trimEnd().replaceAll("\n", " | "));
}

export function describeInterface(resource: Resource, { options }: ForkIndex): string | null {
  const words = fitsInString(resource) ? interfaceWords(resource, options.decode) : [];
  return words.length > 0 ? excerpt(words.join(" | ")) : null;
}

export function describeVersion({ data }: Resource, { options }: ForkIndex): string {
  const { number, long } = readVersion(data, options.decode);
  return long ? `version ${number}, ${excerpt(long)}` : `version ${number}`;
}

export function describeText(resource: Resource, fork: ForkIndex): string {
  return excerpt(readText({ ...resource, data: resource.data.subarray(0, EXCERPT_BYTES) }, fork).text);
}

function excerpt(text: string): string {
  return `"${shorten(text.replace(/\s+/g, " ").trim(), EXCERPT_LENGTH)}"`;
}

export function shorten(text: string, length: number): string {
  // The cut must not fall inside a surrogate pair.
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…` : text;
}
