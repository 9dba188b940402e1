export const HASH_NAMES = ["sha256", "sha1", "md5"] as const;
/** A hash that an inventory can use. */
export type HashName = (typeof HASH_NAMES)[number];

/** A hash that a seal may use. */
export type DigestName = HashName | "sha224" | "sha384" | "sha512";

export interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}
