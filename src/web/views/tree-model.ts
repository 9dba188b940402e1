import type { TreeNode } from "../protocol.js";

/** A tree of up to this many nodes starts with every folder open. */
const OPEN_AT_FIRST = 300;

/** Without case and accents, so that "resume" finds "Résumé". */
function folded(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
}

/** Which nodes are showing, given the folders that are closed and the search. Nodes go by their index. */
export class TreeModel {
  readonly nodes: readonly TreeNode[];
  /** The nodes that are showing, in order. */
  rows: number[] = [];
  private closed = new Set<number>();
  private words: string[] = [];
  private onlyMarked = false;
  private searchable: string[] | undefined;

  constructor(nodes: readonly TreeNode[]) {
    this.nodes = nodes;
    for (const [index, { depth, end }] of nodes.entries()) {
      const holdsAll = index === depth && end === nodes.length;
      if (end > index + 1 && nodes.length > OPEN_AT_FIRST && !holdsAll) this.closed.add(index);
    }
    this.update();
  }

  /** While it is filtered, the rows are a flat list. */
  get isFiltered(): boolean {
    return this.words.length > 0 || this.onlyMarked;
  }

  node(index: number): TreeNode {
    return this.nodes[index] as TreeNode;
  }

  /** Null for a node that cannot be opened. */
  isOpen(index: number): boolean | null {
    return this.isFiltered || this.node(index).end === index + 1 ? null : !this.closed.has(index);
  }

  parentOf(index: number): number {
    return this.nodes.findLastIndex(({ end }, other) => other < index && end > index);
  }

  toggle(index: number): void {
    if (!this.closed.delete(index)) this.closed.add(index);
    this.update();
  }

  openDownTo(index: number): void {
    this.closed = new Set([...this.closed].filter((folder) => folder >= index || this.node(folder).end <= index));
    this.update();
  }

  filter(search: string, onlyMarked: boolean): void {
    this.words = folded(search).split(/\s+/).filter(Boolean);
    this.onlyMarked = onlyMarked;
    this.update();
  }

  private matches(index: number): boolean {
    this.searchable ??= this.nodes.map(({ path }) => folded(path));
    const path = this.searchable[index] as string;
    return !(this.onlyMarked && this.node(index).mark === null) && this.words.every((word) => path.includes(word));
  }

  private update(): void {
    this.rows = [];
    for (
      let index = 0;
      index < this.nodes.length;
      index = this.isOpen(index) === false ? this.node(index).end : index + 1
    ) {
      if (!this.isFiltered || this.matches(index)) this.rows.push(index);
    }
  }
}
