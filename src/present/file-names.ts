/** `a.tar.gz` is `a` and `.tar.gz`. A leading dot starts no extension. */
export function splitArchiveName(name: string): [stem: string, extension: string] {
  const extension = /(?<=.)(\.tar)?\.[^.]+$/i.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
}
