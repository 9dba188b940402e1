import type { Context } from "../base/context.js";
import { attempt, ZipforkError } from "../base/errors.js";
import { checkLimit } from "../base/limits.js";
import { baseName, folderOf } from "../base/paths.js";
import type { Container, EntryRole, Loaded } from "../containers/container.js";
import { isMetaJson, parseMetaJson } from "../formats/meta-json.js";
import { looksLikeResourceFork } from "../formats/resource-map/resource-fork.js";
import { type Claim, claimsOf, inMacosxFolder, isDotUnderscore, macosTarget, mayBeSidecar } from "./conventions.js";
import type { PathIndex } from "./path-index.js";
import { headerState, isSmall, loadMetadata, probe } from "./probe.js";

/** An entry that holds metadata for some path. */
export interface Sidecar extends Claim {
  readonly index: number;
  /** Kept from the first look, while there is room. */
  readonly loaded: Loaded | undefined;
}

/** Enough to read the headers of an ordinary archive only once. Each also costs about 100 bytes as an object. */
const CACHE_BYTES = 96 * 2 ** 20;

/** Finds the entries whose content bears out what their name or extra field claims. */
export async function findSidecars(
  container: Container,
  paths: PathIndex,
  roles: ReadonlyMap<number, EntryRole>,
  context: Context,
): Promise<Sidecar[]> {
  const claimOf = (index: number, loaded: Loaded): Claim | undefined => {
    const [path, role] = [paths.at(index), roles.get(index)];
    if (role?.is === "fork") return { convention: "maczip", content: "fork", target: role.of };
    if (role?.is === "header") return claimOfLooseHeader(path, role.of);
    if (isDotUnderscore(path) && headerState(loaded) === "header")
      return { convention: "macos", content: "header", target: macosTarget(path) };
    const borneOut = claimsOf(path).filter((claim) => bearsOut(claim, path, loaded, container.size(index), paths));
    return (borneOut.length > 1 && borneOut.find(({ target }) => paths.has(target))) || borneOut[0];
  };
  const candidates: number[] = [];
  paths.all.forEach((path, index) => {
    const role = roles.get(index)?.is;
    const claimed = role ? role === "header" || role === "fork" : mayBeSidecar(path);
    if (claimed && container.kind(index) === "file") candidates.push(index);
  });

  const sidecars: Sidecar[] = [];
  let room = CACHE_BYTES;
  for await (const probed of probe(container, candidates, context)) {
    probed.indices.forEach((index, at) => {
      const loaded = probed.loaded[at] as Loaded;
      const size = container.size(index);
      const claim = claimOf(index, loaded);
      if (!claim) return;
      const keep = isSmall(container, index) && size + 100 <= room;
      if (keep) room -= size + 100;
      sidecars.push({
        convention: claim.convention,
        content: claim.content,
        target: claim.target,
        index,
        loaded: keep ? loaded : undefined,
      });
    });
  }
  const confirmed = await withoutDataFiles(sidecars, container, paths, context);
  for (const { index } of confirmed) checkLimit(context.limits, "headerSize", container.size(index), paths.at(index));
  return confirmed;
}

/** `dataPath` is its data file, where that has been found. An MS-DOS stem then needs no more matching. */
function claimOfLooseHeader(path: string, dataPath: string | undefined): Claim {
  const claims = claimsOf(path);
  const named = claims[0]?.convention;
  const target = dataPath ?? claims.find(({ content }) => content === "header")?.target ?? path;
  return { convention: !named || named === "msdos" ? "loose" : named, content: "header", target };
}

function bearsOut(
  { convention, content, target }: Claim,
  path: string,
  loaded: Loaded,
  size: number,
  paths: PathIndex,
): boolean {
  if (content === "header") {
    const state = headerState(loaded);
    if (state === "header" || state === "other" || convention !== "macos") return state === "header";
    return inMacosxFolder(path) || (state === "unreadable" && paths.has(target));
  }
  if (loaded instanceof ZipforkError) return false;
  if (content === "meta-json") return isMetaJson(loaded);
  if (content === "finder-info") return (size === 16 || size === 32) && loaded.includes(0) && paths.has(target);
  // For NAME.rsrc there is more to weigh, once NAME.meta.json is known.
  if (convention === "rsrc" || looksLikeResourceFork(loaded, size)) return true;
  // A fork need not be a resource map, but then only the Finder Info beside it tells it from an ordinary file.
  return paths.has(target) && (size === 0 || paths.find(`${folderOf(target)}.finf/${baseName(target)}`).length > 0);
}

/** `NAME.rsrc` is also an ordinary name for a data file, so it counts as a fork only on good evidence. */
async function withoutDataFiles(
  sidecars: Sidecar[],
  container: Container,
  paths: PathIndex,
  context: Context,
): Promise<Sidecar[]> {
  const isRawRsrc = ({ convention, content }: Sidecar): boolean => convention === "rsrc" && content === "fork";
  if (!sidecars.some(isRawRsrc)) return sidecars;
  const described = new Set(sidecars.map(({ target }) => target));
  const metaJsons = new Map(
    sidecars.filter(({ content }) => content === "meta-json").map((meta) => [meta.target, meta]),
  );

  const isFork = async ({ index, target, loaded }: Sidecar): Promise<boolean> => {
    const meta = metaJsons.get(target);
    const metaBytes = meta && (meta.loaded ?? (await loadMetadata(container, meta.index, context)));
    const parsed = metaBytes instanceof Uint8Array ? attempt(() => parseMetaJson(metaBytes)) : undefined;
    if (parsed && !(parsed instanceof ZipforkError)) return parsed.resourceForkSize > 0;
    const besideFile = paths.find(target).some((other) => container.kind(other) === "file");
    if (!besideFile || described.has(paths.at(index)) || isDotUnderscore(target)) return false;
    const head = loaded ?? (await container.heads([index]))[0];
    return head instanceof Uint8Array && looksLikeResourceFork(head, container.size(index));
  };
  const confirmed: Sidecar[] = [];
  for (const sidecar of sidecars) if (!isRawRsrc(sidecar) || (await isFork(sidecar))) confirmed.push(sidecar);
  return confirmed;
}
