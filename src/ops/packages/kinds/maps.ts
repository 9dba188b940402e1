import { splitExtension } from "../../../base/paths.js";
import type { Kind } from "../kind.js";

/** The GTFS Schedule Reference, "File Requirements": the files lie at the root, and not in a folder. */
export const gtfs: Kind = {
  title: "a GTFS feed",
  readers: "GTFS validators and trip planners",
  markers: ["stop_times.txt"],
  confirm: (found) => found.has("routes.txt") && found.has("trips.txt"),
  needs: ["wrapper-folder"],
};

/** ESRI's Shapefile Technical Description for the three files, and GDAL's driver for their place in a ZIP. */
export const shapefile: Kind = {
  title: "a shapefile",
  readers: "GDAL and GIS importers",
  markers: ["*.shp"],
  confirm: (found) => [".shx", ".dbf"].every((extension) => found.has(splitExtension(found.marker)[0] + extension)),
  needs: ["wrapper-folder"],
};
