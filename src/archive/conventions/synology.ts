// Synology's NAS: two AppleDouble headers in `@eaDir`, one for the fork and one for the attributes.
import { STORED_AS } from "../../formats/metadata-formats.js";
import { type Convention, outsideOf } from "./convention.js";

const FOLDER = /(?:^|\/)@eaDir$/;
const SUFFIX = /(?<=[^/])@Syno(?:Resource|EAStream)$/;

export const synology: Convention = {
  segment: /@eaDir\//,
  folder: FOLDER,
  claims(path) {
    const outside = outsideOf(FOLDER, path);
    return outside !== null && SUFFIX.test(outside) ? [["header", outside.replace(SUFFIX, "")]] : [];
  },
  partialHeader: (path) => (path.endsWith("@SynoEAStream") ? STORED_AS.synology : undefined),
  beside: (name) => [`@eaDir/${name}@SynoResource`, `@eaDir/${name}@SynoEAStream`],
};
