import { plural } from "../base/words.js";

/** A piece of a sentence, left out where it is empty. */
export type Part = string | false | null | undefined;

export function joined(...parts: Part[]): string {
  return parts.filter(Boolean).join(", ");
}

export function counted(count: number | undefined, one: string, many?: string): Part {
  return !!count && plural(count, one, many);
}
