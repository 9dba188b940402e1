import type { Source } from "../../base/source.js";
import { decodeUtf8 } from "../../base/text.js";
import { type ContainerFacts, NO_FACTS, type Owner } from "../container.js";
import type { TarMember } from "./members.js";
import { isAccessList } from "./pax.js";
import { recordsOf } from "./pax-header.js";

export async function tarFacts(source: Source, members: readonly TarMember[]): Promise<ContainerFacts> {
  const owners = new Map<string, Owner & { entries: number }>();
  const accessLists: ContainerFacts["accessLists"][number][] = [];
  let ownedEntries = 0;
  for (const [entry, member] of members.entries()) {
    for (const { uid, gid, user, group } of member.owners) {
      const key = `${uid}:${gid}:${user}:${group}`;
      const owner = owners.get(key) ?? { uid, gid, user, group, entries: 0 };
      owners.set(key, owner);
      owner.entries++;
    }
    const headers = member.pax.filter(({ hasAccessList }) => hasAccessList);
    const lists = headers.length > 0 ? (await recordsOf(source, headers)).filter(({ key }) => isAccessList(key)) : [];
    for (const { key, value } of lists)
      accessLists.push({ entry, text: key.includes(".xattr.") ? null : decodeUtf8(value) });
    if (member.owners.length > 0 || lists.length > 0) ownedEntries++;
  }
  return { ...NO_FACTS, owners: [...owners.values()], accessLists, ownedEntries };
}
