/** Above the buffer that a batch of small entries shares. */
const LARGE_BUFFER = 8 * 2 ** 20;

/** Whether keeping `bytes` would keep a great deal in memory. */
export function holdsMuch(bytes: Uint8Array): boolean {
  return bytes.buffer.byteLength > LARGE_BUFFER;
}

interface Known<Key, Result> {
  readonly key: Key;
  readonly result: Result;
}

/**
 * Makes `make` remember its last two results for each owner, by the identity of the key. Neighbouring files often
 * have identical `._` headers, which the ZIP reader returns as the same array. A key that `isLarge` is not
 * remembered, since that would keep it in memory.
 */
export function rememberingRecent<Key extends object, Owner extends object, Result>(
  make: (key: Key, owner: Owner) => Result,
  isLarge: (key: Key) => boolean,
): (key: Key, owner: Owner) => Result {
  const byOwner = new WeakMap<Owner, { latest: Known<Key, Result>; previous: Known<Key, Result> }>();
  return (key, owner) => {
    const recent = byOwner.get(owner);
    if (recent?.latest.key === key) return recent.latest.result;
    if (isLarge(key)) return make(key, owner);
    const known = recent?.previous.key === key ? recent.previous : { key, result: make(key, owner) };
    if (recent) {
      recent.previous = recent.latest;
      recent.latest = known;
    } else byOwner.set(owner, { latest: known, previous: known });
    return known.result;
  };
}
