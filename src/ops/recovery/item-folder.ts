import type { LoadedItem } from "../../archive/item.js";
import { diagnose, type Problem } from "../../base/diagnostics.js";
import type { StreamedFile } from "../../resources/documents/document.js";
import type { ConvertedFile, RecoveredKind } from "../../resources/types.js";
import type { ItemWriter } from "../write/item-writer.js";
import type { RecoveryCounts, RecoverySettings } from "./records.js";
import { heldIfSmall } from "./streamed.js";

const RAW_FOLDER = "raw/";

/** The folder that receives what is recovered from one item. It is made when the first file is written. */
export class ItemFolder {
  readonly item: LoadedItem;
  readonly writer: ItemWriter;
  private readonly path: string;
  private readonly counts: RecoveryCounts;
  private readonly settings: RecoverySettings;

  constructor(item: LoadedItem, writer: ItemWriter, path: string, counts: RecoveryCounts, settings: RecoverySettings) {
    this.item = item;
    this.writer = writer;
    this.path = path;
    this.counts = counts;
    this.settings = settings;
  }

  async addFinished(converted: ConvertedFile | StreamedFile, whole = false): Promise<void> {
    const { item, writer, counts } = this;
    const file = await heldIfSmall(converted);
    const { kind, mediaType, companion } = file;
    const path = this.place("", file.name);
    if ("bytes" in file) await writer.addBytes(item, path, file.bytes);
    else await writer.addWrapper({ ...item, mode: null }, path, { size: file.size, chunks: file.chunks, dropped: [] });
    const finished = { source: item.path, path, kind, mediaType, companion, whole };
    if (!companion) this.count(kind);
    counts.finished.push(finished);
    if ("bytes" in file) this.settings.onRecovered?.({ ...finished, bytes: file.bytes });
  }

  count(kind: RecoveredKind): void {
    this.counts.recovered[kind] = (this.counts.recovered[kind] ?? 0) + 1;
  }

  /** Writes a file that has been counted in another folder already. */
  addCopy({ name, bytes }: ConvertedFile): Promise<void> {
    return this.writer.addBytes(this.item, this.place("", name), bytes);
  }

  /** Writes one resource into `raw/`, in one form or more: as it is stored, and unpacked. */
  async addRaw(type: string, ...forms: readonly (readonly [name: string, bytes: Uint8Array])[]): Promise<void> {
    for (const [name, bytes] of forms) await this.writer.addBytes(this.item, this.place(RAW_FOLDER, name), bytes);
    if (forms.length > 0) this.counts.raw.set(type, (this.counts.raw.get(type) ?? 0) + 1);
  }

  /** What zipfork cannot do is a note. Damage and limits are warnings. */
  report(problem: Problem): void {
    const severity = problem.code === "resource.unsupported" ? "note" : "warning";
    this.writer.report(diagnose(severity, this.item.path, problem));
  }

  private place(subfolder: string, name: string): string {
    // The name comes from the input, and must be neither a path nor hidden.
    const safeName = name.replace(/[/\\]/g, "_").replace(/^\.+/, "_");
    const { paths, problem } = this.writer.namer.placeFile(`${this.path}/${subfolder}${safeName}`, (own) => [own]);
    if (problem?.code === "path.unsafe") this.report(problem);
    return paths[0] ?? "";
  }
}
