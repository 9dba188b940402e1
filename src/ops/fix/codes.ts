/** The repairs, in the order in which they are made. */
export const REPAIR_CODES = [
  "stray-folder",
  "wrapper-folder",
  "package-index",
  "entry-order",
  "name-slashes",
  "name-form",
  "windows-name",
  "name-encoding",
  "stored-descriptor",
  "modes",
  "zip64",
] as const;

/** A repair that `fix` can make. */
export type RepairCode = (typeof REPAIR_CODES)[number];
