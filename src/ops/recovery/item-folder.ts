import type { LoadedItem } from "../../archive/item.js";
import { diagnose, type Problem } from "../../base/diagnostics.js";
import type { ConvertedFile } from "../../resources/types.js";
import type { ItemWriter } from "../write/item-writer.js";
import type { RecoveryCounts, RecoverySettings } from "./records.js";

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

  async addFinished({ kind, name, mediaType, bytes, companion }: ConvertedFile): Promise<void> {
    const file = { source: this.item.path, path: await this.write("", name, bytes), kind, mediaType, companion };
    if (!companion) this.counts.recovered[kind] = (this.counts.recovered[kind] ?? 0) + 1;
    this.counts.finished.push(file);
    this.settings.onRecovered?.({ ...file, bytes });
  }

  /** Writes a file that has been counted in another folder already. */
  async addCopy({ name, bytes }: ConvertedFile): Promise<void> {
    await this.write("", name, bytes);
  }

  async addRaw(type: string, name: string, bytes: Uint8Array): Promise<void> {
    await this.write(RAW_FOLDER, name, bytes);
    this.counts.raw.set(type, (this.counts.raw.get(type) ?? 0) + 1);
  }

  /** What zipfork cannot do is a note. Damage and limits are warnings. */
  report({ code, message }: Problem): void {
    const severity = code === "resource.unsupported" ? "note" : "warning";
    this.writer.report(diagnose(severity, this.item.path, { code, message }));
  }

  private async write(subfolder: string, name: string, bytes: Uint8Array): Promise<string> {
    const { item, writer } = this;
    // The name comes from the input, and must be neither a path nor hidden.
    const safeName = name.replace(/[/\\]/g, "_").replace(/^\.+/, "_");
    const { paths, problem } = writer.namer.placeFile(`${this.path}/${subfolder}${safeName}`, (own) => [own]);
    if (problem?.code === "path.unsafe") writer.report(diagnose("warning", item.path, problem));
    const [path = ""] = paths;
    await writer.addBytes(item, path, bytes);
    return path;
  }
}
