// The emulators Basilisk II and SheepShaver: a raw fork in `.rsrc/NAME`, and the Finder Info in `.finf/NAME`.

import { toFinderInfo } from "../../formats/metadata.js";
import { STORED_AS } from "../../formats/metadata-formats.js";
import { type Convention, outsideOf } from "./convention.js";
import { withRealForks } from "./raw-forks.js";

export const basilisk: Convention = {
  segment: /\.(?:rsrc|finf)\//,
  folder: /(?:^|\/)\.(?:rsrc|finf)$/,
  claims(path) {
    const [fork, info] = [outsideOf(/(?:^|\/)\.rsrc$/, path), outsideOf(/(?:^|\/)\.finf$/, path)];
    return fork !== null ? [["fork", fork]] : info !== null ? [["finder-info", info]] : [];
  },
  accepts: ({ content, target }, { loaded, size, paths }) =>
    loaded instanceof Uint8Array &&
    (content === "fork" || ((size === 16 || size === 32) && loaded.includes(0) && paths.has(target))),
  confirm: withRealForks,
  decode: (_, bytes) => ({ format: STORED_AS.finderInfo, metadata: { finderInfo: toFinderInfo(bytes) } }),
  beside: (name) => [`.rsrc/${name}`, `.finf/${name}`],
};
