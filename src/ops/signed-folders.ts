// A signature covers the names of the files in its folder, so those must keep their bytes.

const BUNDLE_SIGNATURE = /^(.*?)(?:^|\/)(?:Contents\/|Versions\/[^/]+\/)?_CodeSignature\/CodeResources$/s;
const JAR_SIGNATURE = /^(.*?)(?:^|\/)META-INF\/[^/]+\.(?:RSA|DSA|EC)$/is;

/** If the file at `path` is the signature of a bundle or JAR, the folder that it signs, with "" for the top. */
export function signedFolderOf(path: string): string | undefined {
  return (BUNDLE_SIGNATURE.exec(path) ?? JAR_SIGNATURE.exec(path))?.[1];
}
