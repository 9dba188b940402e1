import { NO_BYTES } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { checkLimit } from "../base/limits.js";
import type { Container, EntryRole, Loaded } from "../containers/container.js";
import type { Claim, Claimant, Scene, Sidecar } from "./conventions/convention.js";
import { CONVENTIONS, claimsOf, isDotUnderscore, macosTarget, mayBeSidecar } from "./conventions.js";
import type { PathIndex } from "./path-index.js";
import { headerState, isSmall, loadMetadata, probe } from "./probe.js";

export type { Sidecar } from "./conventions/convention.js";

/** Enough to read the headers of an ordinary archive only once. Each also costs about 100 bytes as an object. */
const CACHE_BYTES = 96 * 2 ** 20;

/** Finds the entries whose content confirms what their name or extra field claims. */
export async function findSidecars(
  container: Container,
  paths: PathIndex,
  roles: ReadonlyMap<number, EntryRole>,
  context: Context,
): Promise<Sidecar[]> {
  const ambiguous = new Map<number, Claim[]>();
  const claimOf = (index: number, loaded: Loaded): Claim | undefined => {
    const [path, role] = [paths.at(index), roles.get(index)];
    if (role?.is === "fork") return { convention: "maczip", content: "fork", target: role.of };
    if (role?.is === "header") return claimOfLooseHeader(path, role.of);
    if (isDotUnderscore(path) && headerState(loaded) === "header")
      return { convention: "macos", content: "header", target: macosTarget(path) };
    const accepted = claimsOf(path).filter((claim) =>
      isAccepted(claim, { path, loaded, size: container.size(index), paths }),
    );
    if (accepted.length > 1) ambiguous.set(index, accepted);
    return accepted[0];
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
  const accepted = ambiguous.size > 0 ? withBestClaims(sidecars, ambiguous, paths) : sidecars;
  const confirmed = await confirm(accepted, roles, sceneOf(accepted, container, paths, context));
  for (const { index } of confirmed) checkLimit(context.limits, "headerSize", container.size(index), paths.at(index));
  return confirmed;
}

/** `dataPath` is its data file, where that has been found. */
function claimOfLooseHeader(path: string, dataPath: string | undefined): Claim {
  const claim = claimsOf(path).find(({ content }) => content === "header");
  return { convention: claim?.convention ?? "loose", content: "header", target: dataPath ?? claim?.target ?? path };
}

function isAccepted(claim: Claim, claimant: Claimant): boolean {
  return CONVENTIONS[claim.convention]?.accepts?.(claim, claimant) ?? headerState(claimant.loaded) === "header";
}

/** Of several readings of a name, the first wins that describes something other than a header. */
function withBestClaims(sidecars: Sidecar[], ambiguous: ReadonlyMap<number, Claim[]>, paths: PathIndex): Sidecar[] {
  const headers = new Set(sidecars.filter(({ content }) => content === "header").map(({ index }) => index));
  const describesData = (claim: Claim): boolean => {
    const fitting = CONVENTIONS[claim.convention]?.fitting?.(claim, paths) ?? paths.find(claim.target);
    return fitting.some((index) => !headers.has(index)) || paths.isFolder(claim.target);
  };
  return sidecars.map((sidecar) => ({ ...sidecar, ...ambiguous.get(sidecar.index)?.find(describesData) }));
}

function sceneOf(accepted: readonly Sidecar[], container: Container, paths: PathIndex, context: Context): Scene {
  let [targets, contents]: [Set<string>?, Map<number, string>?] = [];
  const bytesOf = (loaded: Loaded | undefined): Uint8Array => (loaded instanceof Uint8Array ? loaded : NO_BYTES);
  return {
    paths,
    context,
    isDescribed(path) {
      targets ??= new Set(accepted.map(({ target }) => target));
      return targets.has(path);
    },
    contentOf(index) {
      contents ??= new Map(accepted.map((sidecar) => [sidecar.index, sidecar.content]));
      return contents.get(index);
    },
    isFile: (index) => container.kind(index) === "file",
    size: ({ index }) => container.size(index),
    head: async ({ index, loaded }) => bytesOf(loaded ?? (await container.heads([index]))[0]),
    whole: async ({ index, loaded }) => bytesOf(loaded ?? (await loadMetadata(container, index, context))),
  };
}

/** In the order of the input, but with the records of tables last, so that no item stands at a table's index. */
async function confirm(accepted: Sidecar[], roles: ReadonlyMap<number, EntryRole>, scene: Scene): Promise<Sidecar[]> {
  const isInDoubt = ({ convention, index }: Sidecar): boolean =>
    !!CONVENTIONS[convention]?.confirm && !roles.has(index);
  const inDoubt = accepted.filter(isInDoubt);
  if (inDoubt.length === 0) return accepted;
  let confirmed = accepted.filter((sidecar) => !isInDoubt(sidecar));
  for (const [name, convention] of Object.entries(CONVENTIONS)) {
    const own = inDoubt.filter((sidecar) => sidecar.convention === name);
    confirmed = confirmed.concat((await convention.confirm?.(own, scene)) ?? []);
  }
  return confirmed.sort((a, b) => Number(a.isRecord ?? false) - Number(b.isRecord ?? false) || a.index - b.index);
}
