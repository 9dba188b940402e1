import type { Kind } from "./kind.js";
import { extension, ipa, minecraft } from "./kinds/apps.js";
import { lambda, windows } from "./kinds/destinations.js";
import { epub, odf, ooxml, scorm } from "./kinds/documents.js";
import { jar } from "./kinds/jar.js";
import { gtfs, shapefile } from "./kinds/maps.js";
import { wheel } from "./kinds/wheel.js";
import type { KindName } from "./names.js";

export const KINDS: Readonly<Record<KindName, Kind>> = {
  epub,
  odf,
  ooxml,
  extension,
  jar,
  wheel,
  scorm,
  minecraft,
  ipa,
  gtfs,
  shapefile,
  lambda,
  windows,
};
