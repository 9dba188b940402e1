import { xattrOrigin } from "../../archive/origins.js";
import type { TarContainer } from "../../containers/tar/container.js";
import { isBsdRecord } from "../../containers/tar/pax.js";
import { isLinuxXattr } from "../../formats/attributes/topics.js";
import { FINDER_INFO_XATTR, RESOURCE_FORK_XATTR } from "../../formats/metadata.js";
import type { Draft } from "./draft.js";
import { reduce } from "./reduce.js";

/** macOS tar stores attributes in pax records as well as in `._` members, so removing those members is not enough. */
export function planTarRecords(draft: Draft, tar: TarContainer): void {
  let [withBsdRecords, fromMac] = [0, false];
  for (let index = 0; index < tar.count; index++) {
    const { pax } = tar.member(index);
    if (pax.length === 0 || draft.removed[index]) continue;
    planXattrs(draft, tar, index);
    if (pax.some(({ records }) => records.some((record) => isBsdRecord(record, records)))) withBsdRecords++;
    fromMac ||= pax.some(({ records }) =>
      records.some(({ key }) => key === "LIBARCHIVE.creationtime" || key === "SCHILY.fflags"),
    );
  }
  // bsdtar writes some of these on Linux too, so they alone do not make an archive unclean.
  draft.removeBsdRecords = draft.selection.removesTheRest && (fromMac || draft.changed);
  if (draft.removeBsdRecords && !draft.changed) draft.summary.editedEntries += withBsdRecords;

  for (const [link, holder] of tar.hardLinks) {
    if (draft.removed[link] || draft.replaced.has(link) || !(draft.removed[holder] || draft.replaced.has(holder)))
      continue;
    // The member that has this link's data is going or changing, so the link gets the data as its own.
    draft.replaced.set(link, () => tar.context.spool(tar.stream(link)));
  }
}

function planXattrs(draft: Draft, tar: TarContainer, index: number): void {
  const xattrs = tar.xattrs(index);
  const origin = xattrOrigin(xattrs, true);
  if (!origin) return;
  const path = draft.paths.at(index);
  const reduced = reduce(origin.metadata, { path, lacksData: () => tar.size(index) === 0 }, draft.selection);
  const { finderInfo, resourceFork, xattrs: kept } = reduced.kept;
  const stays = (name: string): boolean => {
    if (name === FINDER_INFO_XATTR) return finderInfo !== null || !draft.selection.removes(["finder-info"]);
    if (name === RESOURCE_FORK_XATTR) return resourceFork.length > 0;
    return isLinuxXattr(name) || kept.some((xattr) => xattr.name === name);
  };
  const going = xattrs.map(({ name }) => name).filter((name) => !stays(name));
  draft.account(reduced, path);
  if (going.length > 0) draft.removedXattrs.set(index, new Set(going));
  draft.summary.attributes += going.length;
}
