// `NAME.rsrc`, which is a raw fork or a header, and our own `NAME.meta.json`.

import { attempt, ZipforkError } from "../../base/errors.js";
import { baseName } from "../../base/paths.js";
import { isMetaJson, parseMetaJson } from "../../formats/meta-json.js";
import { STORED_AS } from "../../formats/metadata-formats.js";
import { looksLikeResourceFork } from "../../formats/resource-map/resource-fork.js";
import { headerState } from "../probe.js";
import type { Convention, InputView, Sidecar } from "./convention.js";
import { isDotUnderscore } from "./macos.js";

/** How many unreadable fields of one `.meta.json` are named. */
const MOST_PROBLEMS = 5;

/** `NAME.rsrc` is also an ordinary name for a data file, so it counts as a fork only on good evidence. */
async function isFork(fork: Sidecar, metaJson: Sidecar | undefined, view: InputView): Promise<boolean> {
  const { paths } = view;
  const json = metaJson && (await view.whole(metaJson));
  const parsed = json && attempt(() => parseMetaJson(json));
  if (parsed && !(parsed instanceof ZipforkError) && parsed.resourceForkSize !== null)
    return parsed.resourceForkSize > 0;
  const isBesideFile = paths.find(fork.target).some(view.isFile);
  if (!isBesideFile || view.isDescribed(paths.at(fork.index)) || isDotUnderscore(fork.target)) return false;
  return looksLikeResourceFork(await view.head(fork), view.size(fork));
}

export const rsrc: Convention = {
  anywhere: /\.(?:rsrc|meta\.json)$/,
  claims(path) {
    if (/.\.meta\.json$/s.test(baseName(path))) return [["meta-json", path.slice(0, -".meta.json".length)]];
    const contents = /.\.rsrc$/s.test(baseName(path)) ? ["header", "fork"] : [];
    return contents.map((content) => [content, path.slice(0, -".rsrc".length)]);
  },
  accepts({ content }, { loaded }) {
    if (content === "header") return headerState(loaded) === "header";
    return loaded instanceof Uint8Array && (content === "fork" || isMetaJson(loaded));
  },
  async confirm(own, view) {
    const metaJsons = new Map(own.filter(({ content }) => content === "meta-json").map((meta) => [meta.target, meta]));
    const confirmed: Sidecar[] = [];
    for (const sidecar of own)
      if (sidecar.content !== "fork" || (await isFork(sidecar, metaJsons.get(sidecar.target), view)))
        confirmed.push(sidecar);
    return confirmed;
  },
  decode(_, bytes) {
    const format = STORED_AS.metaJson;
    const parsed = attempt(() => parseMetaJson(bytes));
    if (parsed instanceof ZipforkError) return { format, metadata: {}, damage: parsed.message };
    const { metadata, resourceForkSize, problems } = parsed;
    const more = problems.length > MOST_PROBLEMS ? [`${problems.length - MOST_PROBLEMS} more fields are not read`] : [];
    const damage = [...problems.slice(0, MOST_PROBLEMS), ...more].join("; ");
    return { format, metadata, statesDates: true, expectedForkSize: resourceForkSize ?? 0, damage };
  },
  beside: (name) => [`${name}.rsrc`, `${name}.meta.json`],
};
