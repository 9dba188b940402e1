// Groups a container's entries into items, by giving each sidecar to the file or folder that it describes.
import { type Context, eachInSteps, inSteps } from "../base/context.js";
import { checkLimit } from "../base/limits.js";
import { toNfc } from "../base/paths.js";
import { type Container, type EntryRole, type Loaded, NO_ROLES } from "../containers/container.js";
import { isSidecarFolder } from "./conventions/table.js";
import { inMacosxFolder, isFindersHeaderOf } from "./conventions.js";
import { holdsAny, PathIndex, sortedFoldersOf } from "./path-index.js";
import { type FoundSidecar, findSidecars, indexOf, MacosHeader, type Sidecar, sidecarOf } from "./sidecars.js";

/** Which entries make up which items. An item's slot is the index of its data, or else of its first sidecar. */
export interface Pairing {
  readonly paths: PathIndex;
  /** The entry index of each item, in order. */
  readonly slots: Uint32Array;
  sidecarsAt(slot: number): readonly Sidecar[];
  readonly roles: ReadonlyMap<number, EntryRole>;
}

const NO_SIDECARS: readonly Sidecar[] = [];

/** The sidecars of each item. Nearly every item has one `._` header, which is held as a number and no object. */
class Attachments {
  private readonly paths: PathIndex;
  /** By slot: the index of its lone header, plus one. */
  private readonly headers: Uint32Array;
  /** By slot: the bytes of that header, where pairing has kept them. */
  private loaded: (Loaded | undefined)[] | undefined;
  /** The sidecars of every other item that has some. */
  readonly groups = new Map<number, Sidecar[]>();

  constructor(count: number, paths: PathIndex) {
    this.paths = paths;
    this.headers = new Uint32Array(count);
  }

  has(slot: number): boolean {
    return this.headers[slot] !== 0 || this.groups.has(slot);
  }

  readonly at = (slot: number): readonly Sidecar[] => {
    const header = this.headers[slot];
    if (!header) return this.groups.get(slot) ?? NO_SIDECARS;
    return [new MacosHeader(header - 1, this.loaded?.[slot], this.paths)];
  };

  add(slot: number, sidecar: Sidecar): void {
    if (sidecar instanceof MacosHeader && !this.has(slot)) {
      this.headers[slot] = sidecar.index + 1;
      if (!sidecar.loaded) return;
      this.loaded ??= new Array(this.headers.length);
      this.loaded[slot] = sidecar.loaded;
    } else if (!this.groups.get(slot)?.push(sidecar)) {
      this.groups.set(slot, [...this.at(slot), sidecar]);
      this.headers[slot] = 0;
    }
  }
}

export async function pair(container: Container, context: Context): Promise<Pairing> {
  const roles = (await container.roles?.()) ?? NO_ROLES;
  const paths = new PathIndex(container, context);
  for (const [index, role] of roles) if (role.is === "data") paths.rename(index, role.of);

  const found = await findSidecars(container, paths, roles, context);
  const isSidecar = new Uint8Array(container.count);
  for (const one of found) isSidecar[indexOf(one)] = 1;
  const attached = await attach(found, isSidecar, paths, context);
  for (const group of attached.groups.values()) if (group.length > 1) checkTogether(group, container, context);

  let sidecarFolders: string[] | undefined;
  const isScaffolding = (path: string): boolean => {
    if (!isSidecarFolder(path)) return inMacosxFolder(path);
    sidecarFolders ??= sortedFoldersOf(found.map((one) => paths.at(indexOf(one))));
    return holdsAny(sidecarFolders, path);
  };
  const slots: number[] = [];
  await inSteps(context, container.count, (index) => {
    const hidden = isSidecar[index] || (container.kind(index) === "directory" && isScaffolding(paths.at(index)));
    if (!hidden || attached.has(index)) slots.push(index);
  });
  return { paths, slots: Uint32Array.from(slots), sidecarsAt: attached.at, roles };
}

/** The sidecars of one file are in memory together, so they share the limit on one header. */
function checkTogether(group: readonly Sidecar[], container: Container, { limits }: Context): void {
  const size = group.reduce((sum, { index, isRecord }) => sum + (isRecord ? 0 : container.size(index)), 0);
  checkLimit(limits, "headerSize", size, `the metadata of ${group[0]?.target}, in ${group.length} entries,`);
}

/** Gives each sidecar to the entry that it describes, or to a slot shared with the other sidecars of a missing one. */
async function attach(
  found: readonly FoundSidecar[],
  isSidecar: Uint8Array,
  paths: PathIndex,
  context: Context,
): Promise<Attachments> {
  const attached = new Attachments(isSidecar.length, paths);
  const missing = new Map<string, number>();
  const queues = new Map<string, { owners: number[]; next: number }>();

  // Finder writes each header right after its file, so most archives need no index of their names.
  const isFollowedByItsHeader = new Uint8Array(isSidecar.length);
  await eachInSteps(context, found, (one) => {
    const sidecar = sidecarOf(one, paths);
    const { index } = sidecar;
    const standsAlone = sidecar instanceof MacosHeader && isSidecar[index - 1] === 0 && !isSidecar[index + 1];
    if (standsAlone && isFindersHeaderOf(paths.at(index - 1), paths.at(index))) isFollowedByItsHeader[index - 1] = 1;
  });

  if (found.some((one) => !isFollowedByItsHeader[indexOf(one) - 1])) await paths.prepareToFind();

  const isReplaced = (index: number): boolean => paths.container.replacedBy?.(index) !== undefined;
  const ownerOf = (sidecar: Sidecar): number | undefined => {
    // In a tar, a later entry replaces an earlier one of the same name. A replaced sidecar belongs to a replaced file,
    // and a sidecar that stays belongs to a file that stays.
    const isOld = isReplaced(sidecar.index);
    const mayOwn = (index: number): boolean => !isSidecar[index] && isReplaced(index) === isOld;
    const before = sidecar.index - 1;
    if (isFollowedByItsHeader[before] && !sidecar.isRecord && mayOwn(before)) return before;
    const { convention, content, target } = sidecar;
    const named = paths.find(target);
    if (named.length <= 1) return named.find(mayOwn);
    // Of several entries with one name, the second takes the second header. The exact spelling goes first.
    const key = `${isOld} ${convention} ${content} ${target}`;
    let queue = queues.get(key);
    if (!queue) {
      const files = named.filter(mayOwn);
      const exact = files.filter((index) => paths.at(index) === target);
      const owners = exact.length > 0 ? exact : files;
      const lacking = owners.filter((index) => convention !== "macos" || !isFollowedByItsHeader[index]);
      queue = { owners: lacking.length > 0 ? lacking : owners, next: 0 };
      queues.set(key, queue);
    }
    return queue.owners[Math.min(queue.next++, queue.owners.length - 1)];
  };

  await eachInSteps(context, found, (one) => {
    const sidecar = sidecarOf(one, paths);
    let slot = ownerOf(sidecar);
    if (slot === undefined) {
      const key = `${isReplaced(sidecar.index)} ${toNfc(sidecar.target)}`;
      slot = missing.get(key) ?? sidecar.index;
      missing.set(key, slot);
    }
    attached.add(slot, sidecar);
  });
  // Making the item of a missing file asks whether it is a folder, so build that index now, with pauses.
  if (missing.size > 0) await paths.prepareAll();
  return attached;
}
