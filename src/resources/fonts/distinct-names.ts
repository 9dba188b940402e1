// A system installs one font for each PostScript name, so fonts that differ must not share one.
import { crc32 } from "../../base/bytes.js";
import { type FontNames, LONGEST_POSTSCRIPT_NAME } from "./opentype/names.js";

/** The PostScript names that the fonts of one output have taken. */
export class DistinctNames {
  private readonly taken = new Set<string>();
  /** The version of each font that has been seen, by its name, size and checksum. */
  private readonly versions = new Map<string, number>();
  private readonly lastVersions = new Map<string, number>();

  /** Null if the font may keep its names. Otherwise its names as a further version, as in "Times v2". */
  claim(names: FontNames, font: Uint8Array): FontNames | null {
    const key = names.postScriptName.toLowerCase();
    const identity = `${key} ${font.length} ${crc32(font)}`;
    let version = this.versions.get(identity);
    if (version === undefined) {
      const nameAs = (number: number): string => versionedName(key, number);
      version = (this.lastVersions.get(key) ?? 0) + 1;
      while (this.taken.has(nameAs(version))) version++;
      this.taken.add(nameAs(version));
      this.lastVersions.set(key, version);
      this.versions.set(identity, version);
    }
    if (version === 1) return null;
    const { family, link, fullName, postScriptName } = names;
    return {
      ...names,
      family: `${family} v${version}`,
      link: link && { ...link, family: `${link.family} v${version}` },
      fullName: `${fullName} v${version}`,
      postScriptName: versionedName(postScriptName, version),
    };
  }
}

function versionedName(postScriptName: string, version: number): string {
  const ending = version === 1 ? "" : `-v${version}`;
  return postScriptName.slice(0, LONGEST_POSTSCRIPT_NAME - ending.length) + ending;
}
