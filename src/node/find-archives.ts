import { AUDITED_KINDS } from "./search/file-kind.js";
import { search } from "./search/search.js";

/**
 * The archives and wrappers in a folder and below it, known by their content, in sorted order. Links are not followed.
 * What cannot be read is given too, so that opening it says why.
 */
export async function* findArchives(folder: string): AsyncGenerator<string> {
  const options = { excludes: () => false, gitignore: false, skipsVersionControl: false };
  for await (const { path, kind } of search(folder, options))
    if ((AUDITED_KINDS as readonly string[]).includes(kind)) yield path;
}
