// Where a disk takes two names for one, or refuses a name, a file is written under another. Its links must follow it.
import { type LoadedItem, loadedData } from "../../archive/item.js";
import { decodePath, encodePath, escapesFolder, folderOf, linkEscapes } from "../../base/paths.js";

/** Empty for anything but a symbolic link that could be read. */
export function targetOf(item: LoadedItem): string {
  const target = item.kind === "symlink" && loadedData(item);
  return target ? decodePath(target) : "";
}

export function withTarget(link: LoadedItem, target: string): LoadedItem {
  const start = encodePath(target);
  return { ...link, start, size: start.length };
}

/** Learns the new names, and gives each link the target that its file has in the output. */
export class LinkFollower {
  /** The output path of each item or folder that did not get its own. */
  private readonly moved = new Map<string, string>();

  noteMoved(storedPath: string, path: string): void {
    this.moved.set(storedPath, path);
    // A folder need not be an item. One level is noted for each file, so a deep path costs no more than its length.
    const [before, after] = [folderOf(storedPath).slice(0, -1), folderOf(path).slice(0, -1)];
    if (before !== after && after !== "" && !escapesFolder(storedPath)) this.moved.set(before, after);
  }

  followed(link: LoadedItem): LoadedItem {
    const target = targetOf(link);
    if (this.moved.size === 0 || linkEscapes(link.storedPath, target)) return link;
    const trail = link.storedPath.split("/").slice(0, -1);
    const depth = trail.length;
    let highest = depth;
    for (const step of target.split("/")) {
      if (step === "..") trail.pop();
      else if (step !== "." && step !== "") trail.push(step);
      highest = Math.min(highest, trail.length);
    }
    const names = this.moved.get(trail.join("/"))?.split("/").slice(highest);
    return names?.length ? withTarget(link, "../".repeat(depth - highest) + names.join("/")) : link;
  }
}
