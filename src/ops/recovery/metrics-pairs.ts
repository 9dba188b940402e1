import type { ConvertedFile } from "../../resources/types.js";
import type { ItemFolder } from "./item-folder.js";

/** A Type 1 font's `.pfb` and `.afm` come from two files, in either order. Programs look for them side by side. */
export class MetricsPairs {
  private readonly outlines = new Map<string, ItemFolder>();
  private readonly metrics = new Map<string, { folder: ItemFolder; file: ConvertedFile }>();

  /** Takes note of a file that has been written, and copies the `.afm` beside the `.pfb` once it knows both. */
  async add(folder: ItemFolder, file: ConvertedFile): Promise<void> {
    const [, fontName = "", extension] = /^(.*)\.(afm|pfb)$/s.exec(file.name) ?? [];
    if (extension === "pfb") this.outlines.set(fontName, folder);
    else if (extension === "afm") this.metrics.set(fontName, { folder, file });
    else return;
    const [outlines, metrics] = [this.outlines.get(fontName), this.metrics.get(fontName)];
    if (outlines && metrics && outlines !== metrics.folder) await outlines.addCopy(metrics.file);
  }
}
