import {
  type Archive,
  audit,
  type Finding,
  type Item,
  type OpenOptions,
  open,
  type PreviewFile,
  planStrip,
} from "../../index.js";
import { countFindings } from "../../present/findings.js";
import { describeItem, previewItem } from "../../present/records.js";
import { FINDING_CODES } from "../../present/tables.js";
import type { Details, InputSet, Overview, ReadSettings } from "../protocol.js";
import { headlineFor } from "./headline.js";
import { treeOf } from "./tree.js";

const MOST_EXAMPLES = 100;
const MOST_PREVIEWS = 60;

/** All that the page shows of one input. It stays in the worker, which answers for one item at a time. */
export class Inspection {
  readonly input: InputSet;
  readonly findings: Finding[] = [];
  private readonly settings: ReadSettings;
  private readonly archive: Archive;
  private readonly items: Item[] = [];

  private constructor(input: InputSet, settings: ReadSettings, archive: Archive) {
    this.input = input;
    this.settings = settings;
    this.archive = archive;
  }

  private static open({ name, files }: InputSet, options: OpenOptions): Promise<Archive> {
    const [first, second] = files;
    // Wrappers that were chosen one by one are meant to be opened. Those in an archive are its files.
    return first && !second ? open(first.data, { ...options, name }) : open(files, { ...options, name, unwrap: true });
  }

  static async of(input: InputSet, settings: ReadSettings, watch: OpenOptions): Promise<Inspection> {
    return new Inspection(input, settings, await Inspection.open(input, { ...settings, ...watch }));
  }

  /** The input once more, for a job with a progress bar and a cancel button of its own. */
  reopen(watch: OpenOptions): Promise<Archive> {
    return Inspection.open(this.input, { ...this.settings, ...watch });
  }

  async overview(): Promise<Overview> {
    const { archive, findings, items } = this;
    const { summary } = await planStrip(archive);
    for await (const finding of audit(archive)) findings.push(finding);
    for await (const item of archive.items()) items.push(item);
    const groups = countFindings(findings).map(({ code, count, phrase }) => ({
      level: FINDING_CODES[code].level,
      phrase,
      count,
      examples: findings.filter((finding) => finding.code === code).slice(0, MOST_EXAMPLES),
    }));
    const needsPassword = findings.some(({ code }) => code === "encrypted");
    return {
      format: archive.format,
      headline: headlineFor(findings, summary, archive.format),
      groups,
      nodes: treeOf(items),
      needsPassword,
    };
  }

  async details(index: number): Promise<Details> {
    const item = this.items[index] as Item;
    const previews: PreviewFile[] = [];
    for await (const file of previewItem(this.archive, item)) {
      // A view would take all of the buffer behind it to the page.
      if (previews.push({ ...file, bytes: file.bytes.slice() }) > MOST_PREVIEWS) break;
    }
    const record = describeItem(this.archive, item);
    return {
      record,
      diagnostics: item.diagnostics,
      previews: previews.slice(0, MOST_PREVIEWS),
      hasMorePreviews: previews.length > MOST_PREVIEWS,
    };
  }
}
