export { laterParts } from "../containers/split-zip.js";

/** `a.tar.gz` is `a` and `.tar.gz`, and `a.zip.001` is `a` and `.zip`. A leading dot starts no extension. */
export function splitArchiveName(given: string): [stem: string, extension: string] {
  const name = given.replace(/(?<=.\.zip)\.001$/i, "");
  const extension = /(?<=.)(\.tar)?\.[^.]+$/i.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
}
