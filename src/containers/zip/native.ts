// The metadata that ZipIt, MacZip and their like put in extra fields.
import { settle, ZipforkError } from "../../base/errors.js";
import { tidyPath } from "../../base/paths.js";
import type { MacExtra } from "../../formats/mac-extras.js";
import { wrapperKind } from "../../formats/wrappers/marks.js";
import type { EntryRole, NativeMetadata, NativeParts } from "../container.js";
import { TRAIT } from "./directory.js";
import type { ZipParts } from "./layout.js";
import { parseExtras } from "./records.js";

const loadFields = (): Promise<typeof import("../../formats/mac-extras.js")> => import("../../formats/mac-extras.js");

export class MacExtraFields implements NativeMetadata {
  readonly format = { id: "zip-extra-field", label: "ZIP extra field" };
  readonly removal = "whole";
  private readonly zip: ZipParts;

  constructor(zip: ZipParts) {
    this.zip = zip;
  }

  has(index: number): boolean {
    return this.zip.directory.is(index, TRAIT.macExtra);
  }

  async read(index: number): Promise<NativeParts | null> {
    const extra = await settle(this.parse(index));
    if (extra instanceof ZipforkError)
      return { metadata: null, problem: { code: "header.damaged", message: extra.message } };
    return extra;
  }

  /** These archivers store a fork as a second entry, or the whole file as MacBinary. */
  async roles(): Promise<Map<number, EntryRole>> {
    const roles = new Map<number, EntryRole>();
    for (const index of this.zip.directory.having(TRAIT.macExtra)) {
      const extra = await settle(this.parse(index));
      const role = extra && !(extra instanceof ZipforkError) && (await this.roleOf(index, extra));
      if (role) roles.set(index, role);
    }
    return roles;
  }

  private async roleOf(index: number, { holds, hasSuffix }: MacExtra): Promise<EntryRole | null> {
    const { directory } = this.zip;
    const { MACZIP_FOLDER } = await loadFields();
    const name = tidyPath(directory.name(index));
    const path = hasSuffix ? name.replace(/(?<=[^/])[dr]$/, "") : name;
    if (holds === "resource-fork")
      return { is: "fork", of: path.startsWith(MACZIP_FOLDER) ? path.slice(MACZIP_FOLDER.length) : path };
    if (holds === "data") return hasSuffix ? { is: "data", of: path } : null;
    const [head] = await this.zip.heads([index]);
    return head instanceof Uint8Array && wrapperKind(head, directory.size(index))
      ? { is: "wrapper", isInput: false }
      : null;
  }

  private async parse(index: number): Promise<MacExtra | null> {
    const { layout, directory, context } = this.zip;
    const { parseMacExtra } = await loadFields();
    // The local copy is the fuller one, where there are two.
    const fields = [...parseExtras((await layout.locate(index)).extras), ...directory.record(index).extras];
    for (const { id, data } of fields) {
      const extra = parseMacExtra(id, data, context.engine.inflateStart);
      if (extra) return extra;
    }
    return null;
  }
}
