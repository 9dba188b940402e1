/** An extended attribute. */
export interface Xattr {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export const FINDER_INFO_XATTR = "com.apple.FinderInfo";
export const RESOURCE_FORK_XATTR = "com.apple.ResourceFork";
