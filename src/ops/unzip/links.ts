// Where a disk takes two names for one, or refuses a name, a file is written under another. Its links must follow it.
import { type LoadedItem, loadedData } from "../../archive/item.js";
import { decodePath, encodePath, linkEscapes } from "../../base/paths.js";
import type { ItemWriter } from "../write/item-writer.js";

/** Empty for anything but a symbolic link that could be read. */
export function targetOf(item: LoadedItem): string {
  const target = item.kind === "symlink" && loadedData(item);
  return target ? decodePath(target) : "";
}

export function withTarget(link: LoadedItem, target: string): LoadedItem {
  const start = encodePath(target);
  return { ...link, start, size: start.length };
}

/** Writes items, and holds the links back until every file has its name. */
export class LinkFollower {
  private readonly writer: ItemWriter;
  private readonly mayRename: boolean;
  /** The output path of each item that did not get its own. */
  private readonly moved = new Map<string, string>();
  private readonly waiting: { readonly link: LoadedItem; readonly path: string }[] = [];

  constructor(writer: ItemWriter) {
    const { characters, ignoresCase, ignoresUnicodeForm } = writer.destination.rules;
    this.writer = writer;
    this.mayRename = characters !== "unix" || ignoresCase || ignoresUnicodeForm;
  }

  noteWritten({ storedPath }: LoadedItem, path: string): void {
    if (path !== storedPath) this.moved.set(storedPath, path);
  }

  write(item: LoadedItem): Promise<void> | undefined {
    const [path = ""] = this.writer.place(item, () => []).paths;
    this.noteWritten(item, path);
    if (!this.mayRename || !targetOf(item)) return this.writer.addData(item, path);
    // What was wrong with the item has been reported by now.
    this.waiting.push({ link: { ...item, diagnostics: [], origins: [] }, path });
    return undefined;
  }

  async finish(): Promise<void> {
    for (const { link, path } of this.waiting)
      await this.writer.handle(link, () => this.writer.addData(this.followed(link), path));
  }

  private followed(link: LoadedItem): LoadedItem {
    const target = targetOf(link);
    if (linkEscapes(link.storedPath, target)) return link;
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
