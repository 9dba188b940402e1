/** Where two kinds fit, the earlier wins: a signed extension has a JAR's manifest, and a mod is a JAR with a pack's. */
export const KIND_NAMES = [
  "epub",
  "odf",
  "ooxml",
  "extension",
  "jar",
  "wheel",
  "scorm",
  "minecraft",
  "ipa",
  "gtfs",
  "shapefile",
  "lambda",
  "windows",
] as const;

/** A kind of package, or a destination, that `fix` knows the needs of. */
export type KindName = (typeof KIND_NAMES)[number];
