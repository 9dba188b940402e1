import type { ListRecord } from "../../index.js";
import { formatSize, plural, printable } from "../../present/words.js";
import type { Terminal } from "../terminal.js";

const HEADINGS = ["Data", "Resource fork", "Type", "Creator", "Attributes"];
const HASH_HEADINGS = ["Data hash", "Fork hash"];
/** Rows are aligned a page at a time, so that a million of them stream. */
const PAGE = 2000;
const WIDEST_ATTRIBUTES = 40;

function shortName(xattr: string): string {
  return printable(xattr.replace(/^com\.apple\.(metadata:_?(kMDItem)?)?/, "").replace(/#[A-Za-z]*$/, ""));
}

function attributesCell({ xattrs }: ListRecord): string {
  const names = xattrs.map(({ name }) => shortName(name));
  let text = "";
  for (const [at, name] of names.entries()) {
    const longer = at === 0 ? name : `${text}, ${name}`;
    if (longer.length > WIDEST_ATTRIBUTES)
      return at === 0 ? plural(names.length, "attribute") : `${text} +${names.length - at}`;
    text = longer;
  }
  return text;
}

function cellsOf(record: ListRecord): string[] {
  const { kind, status, size, resourceForkSize, resourceCount, type, creator, path } = record;
  const data =
    status === "orphan" ? "orphan" : kind === "file" ? formatSize(size ?? 0) : kind === "symlink" ? "link" : "folder";
  const fork = resourceCount === 0 ? "" : `${formatSize(resourceForkSize)} (${resourceCount ?? "raw"})`;
  const cells = [data, fork, printable(type?.trim() ?? ""), printable(creator?.trim() ?? ""), attributesCell(record)];
  if (record.dataHash !== undefined) cells.push(record.dataHash ?? "", record.forkHash ?? "");
  return [...cells.map((cell) => cell || "-"), printable(path) + (kind === "directory" ? "/" : "")];
}

/** The path comes last, where neither its length nor its wide characters can upset the columns. */
export class ListTable {
  private readonly terminal: Terminal;
  private readonly input: string;
  private readonly namesInput: boolean;
  private readonly headings: readonly string[];
  private readonly widths: number[];
  private rows: string[][] = [];
  private started = false;
  private readonly counts = { withMetadata: 0, withResources: 0, orphans: 0 };

  constructor(terminal: Terminal, input: string, namesInput: boolean, hasHashes: boolean) {
    this.terminal = terminal;
    this.input = printable(input);
    this.namesInput = namesInput;
    this.headings = [...HEADINGS, ...(hasHashes ? HASH_HEADINGS : []), "Path"];
    this.widths = this.headings.map((heading) => heading.length);
  }

  add(record: ListRecord): void {
    if (record.status !== "plain") this.counts.withMetadata++;
    if (record.status === "orphan") this.counts.orphans++;
    if (record.resourceCount !== 0) this.counts.withResources++;
    if (this.rows.push(cellsOf(record)) >= PAGE) this.printPage();
  }

  private align(cells: readonly string[]): string[] {
    return cells.map((cell, at) => {
      const width = this.widths[at] ?? 0;
      return at < 2 ? cell.padStart(width) : at < cells.length - 1 ? cell.padEnd(width) : cell;
    });
  }

  private printPage(): void {
    const { terminal, widths, rows } = this;
    const { paint } = terminal.output;
    for (const cells of rows)
      for (const [at, cell] of cells.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
    if (!this.started && this.namesInput) terminal.print(paint("bold", `${this.input}:`));
    if (!this.started) terminal.print(paint("dim", this.align(this.headings).join("  ")));
    this.started = true;
    this.rows = [];
    const colour = (cell: string, at: number): string =>
      cell.trim() === "-"
        ? paint("dim", cell)
        : at === 1
          ? paint("cyan", cell)
          : at === 0 && cell.endsWith("orphan")
            ? paint("yellow", cell)
            : cell;
    terminal.print(rows.map((cells) => this.align(cells).map(colour).join("  ")).join("\n"));
  }

  /** `hint` ends the summary. */
  finish(withSummary: boolean, hint: string): void {
    if (this.rows.length > 0) this.printPage();
    const { withMetadata, withResources, orphans } = this.counts;
    if (!withSummary) return;
    // Where there is no row, a script may test for empty output.
    if (!this.started) {
      this.terminal.complain(`${this.input}: no item has Mac metadata${hint}`);
      return;
    }
    const parts = [
      `${plural(withMetadata, "item")} with Mac metadata`,
      withResources > 0 && plural(withResources, "resource fork"),
      orphans > 0 && plural(orphans, "orphan"),
    ];
    this.terminal.print(
      this.terminal.output.paint("dim", parts.filter(Boolean).join(", ") + hint) + (this.namesInput ? "\n" : ""),
    );
  }
}
