/** An extended attribute. */
export interface Xattr {
  readonly name: string;
  readonly bytes: Uint8Array;
}
