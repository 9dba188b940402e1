// The names under which metadata is kept beside a file. A name is only a claim: the content must bear it out.
import { baseName, folderOf, splitExtension, tidyPath } from "../base/paths.js";
import { MACZIP_FOLDER } from "../formats/mac-extras.js";

/** What a sidecar file holds. */
export type SidecarContent = "header" | "fork" | "finder-info" | "meta-json";

export type Convention =
  "macos" | "netatalk" | "percent" | "prodos" | "msdos" | "rsrc" | "basilisk" | "maczip" | "loose";

export interface Claim {
  readonly convention: Convention;
  readonly content: SidecarContent;
  /** The path that it would describe. For `msdos` the extension is unknown, and left out. */
  readonly target: string;
}

const MACOSX_SEGMENT = /(?:^|\/)__MACOSX(?:\/|$)/i;
const DOT_UNDERSCORE = /(?:^|\/)\._[^/]*$/;
const USUAL_HEADER = /^__MACOSX\/((?:[^/]+\/)*)\._([^/]*)$/;

/** Matches every name that a sidecar of a convention older than `._` can have. */
export const OLDER_SIDECAR_NAME =
  /(?:^|\/)(?:%|[Rr]\.|\.AppleDouble\/|\.rsrc\/|\.finf\/|XtraStuf\.mac\/)|\.(?:rsrc|meta\.json|ADF|adf)$/;

/** Whether the path is, or is inside, a `__MACOSX` folder at any depth and in any letter case. */
export function inMacosxFolder(path: string): boolean {
  return MACOSX_SEGMENT.test(path);
}

export function isDotUnderscore(path: string): boolean {
  return DOT_UNDERSCORE.test(path);
}

/** The path that `folder/._name` describes. */
export function macosTarget(path: string): string {
  const usual = USUAL_HEADER.exec(path);
  if (usual && !inMacosxFolder(usual[1] as string)) return tidyPath(`${usual[1]}${usual[2]}`);
  return tidyPath(folderOf(path).replace(/(?<=^|\/)__MACOSX\//gi, "") + baseName(path).slice(2));
}

export function isSidecarFolder(path: string): boolean {
  return /(?:^|\/)\.(?:AppleDouble|rsrc|finf)$/.test(path) || `${path}/`.startsWith(MACZIP_FOLDER);
}

export function mayBeSidecar(path: string): boolean {
  return isDotUnderscore(path) || OLDER_SIDECAR_NAME.test(path);
}

/** Every reading of a name, the likeliest first. `%a.rsrc` could be the header of `a.rsrc` or the fork of `%a`. */
export function claimsOf(path: string): Claim[] {
  const [folder, name] = [folderOf(path), baseName(path)];
  const parent = baseName(folder.slice(0, -1));
  const besideParent = folderOf(folder.slice(0, -1));
  const claims: Claim[] = [];
  const claim = (convention: Convention, content: SidecarContent, target: string): void => {
    claims.push({ convention, content, target: tidyPath(target) });
  };
  if (name.startsWith("._")) claim("macos", "header", macosTarget(path));
  if (parent === ".AppleDouble") claim("netatalk", "header", besideParent + (name === ".Parent" ? "" : name));
  if (parent === ".rsrc") claim("basilisk", "fork", besideParent + name);
  if (parent === ".finf") claim("basilisk", "finder-info", besideParent + name);
  if (path.startsWith(MACZIP_FOLDER)) claim("maczip", "fork", path.slice(MACZIP_FOLDER.length));
  if (name.startsWith("%") && name.length > 1) claim("percent", "header", folder + name.slice(1));
  if (/^R\../i.test(name)) claim("prodos", "header", folder + name.slice(2));
  if (/.\.ADF$/i.test(name)) claim("msdos", "header", path.slice(0, -".ADF".length));
  if (/.\.meta\.json$/s.test(name)) claim("rsrc", "meta-json", path.slice(0, -".meta.json".length));
  if (/.\.rsrc$/s.test(name)) {
    claim("rsrc", "header", path.slice(0, -".rsrc".length));
    claim("rsrc", "fork", path.slice(0, -".rsrc".length));
  }
  return claims;
}

/** Where the sidecars of a file called `name` would be, relative to its folder. `__MACOSX` is looked for separately. */
export function sidecarNames(name: string): string[] {
  const [stem] = splitExtension(name);
  const prefixes = ["._", "%", "R.", ".AppleDouble/", ".rsrc/", ".finf/"];
  return [
    ...prefixes.map((prefix) => prefix + name),
    `${name}.rsrc`,
    `${name}.meta.json`,
    `${stem}.ADF`,
    `${stem}.adf`,
  ];
}
