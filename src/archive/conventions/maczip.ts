// MacZip: raw forks in a tree of their own. The container also finds them by their extra fields.
import { MACZIP_FOLDER } from "../../formats/mac-extras.js";
import type { Convention } from "./convention.js";
import { withRealForks } from "./raw-forks.js";

export const maczip: Convention = {
  segment: /XtraStuf\.mac\//,
  folder: /^XtraStuf\.mac(?:\/|$)/,
  claims: (path) => (path.startsWith(MACZIP_FOLDER) ? [["fork", path.slice(MACZIP_FOLDER.length)]] : []),
  accepts: (_, { loaded }) => loaded instanceof Uint8Array,
  confirm: withRealForks,
  beside: () => [],
};
