import { MARK, type Mending } from "../mending.js";

/** APPNOTE 4.4.17 allows only forward slashes, but some Windows archivers write backslashes. */
export async function useSlashes(mending: Mending): Promise<void> {
  const entries = await mending.all((index) => mending.headers.usesBackslashes(index));
  mending.mark(entries, MARK.name);
  mending.report(
    "name-slashes",
    entries,
    "backslashes stand between the folders, and Java and Python on Unix take them for part of the name",
    true,
  );
}
