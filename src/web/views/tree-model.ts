import type { TreeNode } from "../protocol.js";

/** A tree of up to this many nodes starts with every folder open. */
const OPEN_AT_FIRST = 300;

/** How people type the characters that Unicode does not split into a plain letter and an accent. */
// biome-ignore format: a table
const AS_TYPED: Readonly<Record<string, string>> = {
  ø: "o", ł: "l", ß: "ss", æ: "ae", œ: "oe", đ: "d", ð: "d", þ: "th", ħ: "h", ı: "i", ς: "σ",
};

/** Without case, accents and quotation marks, so that "resume" finds "Résumé", and "it's" finds "It’s". */
function folded(text: string): string {
  return text
    .replace(/['"`´ʼ‘’‚“”„]/g, "")
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[‐-―]/g, "-")
    .replace(/[^ -~]/g, (character) => AS_TYPED[character] ?? character);
}

/** A word may be anywhere in a path. One with `*` or `?` may also be a pattern for the end of it. */
function matcherFor(word: string): (path: string) => boolean {
  if (!/[*?]/.test(word)) return (path) => path.includes(word);
  const source = word
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replace(/\*+/g, "[^/]*")
    .replaceAll("?", "[^/]");
  const pattern = new RegExp(`(?:^|[/ ])${source}$`, "u");
  return (path) => path.includes(word) || pattern.test(path);
}

/** Which nodes are showing, given the folders that are closed and the search. Nodes go by their index. */
export class TreeModel {
  readonly nodes: readonly TreeNode[];
  /** The nodes that are showing, in order. */
  rows: number[] = [];
  /** A document is one file, whatever it is made of. */
  readonly fileCount: number = 0;
  private closed = new Set<number>();
  private words: ((path: string) => boolean)[] = [];
  private onlyMarked = false;
  private searchable: string[] | undefined;

  constructor(nodes: readonly TreeNode[]) {
    this.nodes = nodes;
    let documentEnd = 0;
    for (const [index, { depth, end, isFolder, isDocument }] of nodes.entries()) {
      const holdsAll = index === depth && end === nodes.length;
      if (end > index + 1 && (isDocument || (nodes.length > OPEN_AT_FIRST && !holdsAll))) this.closed.add(index);
      if (index < documentEnd) continue;
      if (!isFolder) this.fileCount++;
      if (isDocument) documentEnd = end;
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
    this.words = folded(search).split(/\s+/).filter(Boolean).map(matcherFor);
    this.onlyMarked = onlyMarked;
    this.update();
  }

  private matches(index: number): boolean {
    this.searchable ??= this.nodes.map(({ path }) => folded(path));
    const path = this.searchable[index] as string;
    return !(this.onlyMarked && this.node(index).mark === null) && this.words.every((matches) => matches(path));
  }

  /** A search goes into closed folders, but not into a closed document. */
  private hidesContents(index: number): boolean {
    if (!this.closed.has(index) || this.onlyMarked) return false;
    return !this.isFiltered || this.node(index).isDocument;
  }

  private update(): void {
    this.rows = [];
    for (let index = 0; index < this.nodes.length; index = this.hidesContents(index) ? this.node(index).end : index + 1)
      if (!this.isFiltered || this.matches(index)) this.rows.push(index);
  }
}
