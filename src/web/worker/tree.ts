import type { Item } from "../../index.js";
import { isEmptyFork } from "../../present/records.js";
import type { TreeNode } from "../protocol.js";

interface Branch {
  readonly name: string;
  readonly path: string;
  readonly depth: number;
  item: number;
  /** Null for a file. Two files may have one name, so only folders are looked up. */
  readonly folders: Map<string, Branch> | null;
  readonly files: Branch[];
}

function gather(items: readonly Item[]): Branch {
  const top: Branch = { name: "", path: "", depth: -1, item: -1, folders: new Map(), files: [] };
  items.forEach(({ path, kind }, item) => {
    const names = path.split("/");
    let [parent, length] = [top, -1];
    for (const [depth, name] of names.entries()) {
      length += name.length + 1;
      const isFile = depth === names.length - 1 && kind !== "directory";
      const known = isFile ? undefined : parent.folders?.get(name);
      const branch = known ?? {
        name: name || "/",
        path: path.slice(0, length),
        depth,
        item: -1,
        folders: isFile ? null : new Map(),
        files: [],
      };
      if (isFile) parent.files.push(branch);
      else parent.folders?.set(name, branch);
      parent = branch;
    }
    parent.item = item;
  });
  return top;
}

/** Folders first, and numbers in their order. It keeps its own stack, since a path can be deeper than the call stack. */
export function treeOf(items: readonly Item[]): TreeNode[] {
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const byName = (a: Branch, b: Branch): number => compare(a.name, b.name);
  const childrenOf = ({ folders, files }: Branch): Branch[] =>
    [...(folders?.values() ?? [])].sort(byName).concat(files.sort(byName));
  const nodes: (TreeNode & { end: number })[] = [];
  // A number stands for the end of the node with that index.
  const pending: (Branch | number)[] = childrenOf(gather(items)).reverse();
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === "number") {
      (nodes[next] as { end: number }).end = nodes.length;
      continue;
    }
    const { name, path, depth, item, folders } = next;
    const { status = "plain", size = null, metadata = null } = items[item] ?? {};
    pending.push(nodes.length);
    nodes.push({
      name,
      path,
      depth,
      end: 0,
      isFolder: folders !== null,
      item,
      status,
      size,
      hasFork: !!metadata && !isEmptyFork(metadata.resourceFork),
    });
    for (const child of childrenOf(next).reverse()) pending.push(child);
  }
  return nodes;
}
