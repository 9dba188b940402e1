/** The repairs, in the order in which they are made. */
export const REPAIR_CODES = [
  "stray-folder",
  "wrapper-folder",
  "package-index",
  "entry-order",
  "name-slashes",
  "windows-name",
  "name-form",
  "name-encoding",
  "stored-descriptor",
  "modes",
  "zip64",
] as const;

/** A repair that `fix` can make. */
export type RepairCode = (typeof REPAIR_CODES)[number];
