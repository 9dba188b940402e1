import { search } from "./search/search.js";

/**
 * The inputs in a folder and below it, known by their content, in sorted order. Links are not followed. What cannot be
 * read is given too, so that opening it says why. `onPassedOver` hears of each ordinary file.
 */
export async function* findArchives(folder: string, onPassedOver?: (path: string) => void): AsyncGenerator<string> {
  const options = { excludes: () => false, gitignore: false, skipsVersionControl: false, readsAttributes: true };
  for await (const { path, kind } of search(folder, options)) {
    if (kind === "ordinary") onPassedOver?.(path);
    else if (kind !== "folder") yield path;
  }
}
