// The ciphers are loaded only when an entry needs them.
import { viewOf } from "../../base/bytes.js";
import { encodeUtf8 } from "../../base/text.js";

const BLOCK = 16;
const ITERATIONS = 1000;

export interface WinZipAes {
  /** Two bytes that tell most wrong passwords at once. */
  readonly verifier: Uint8Array;
  /** Encrypts or decrypts the next bytes. */
  apply(bytes: Uint8Array): Uint8Array;
  authenticate(encrypted: Uint8Array): void;
  code(): Uint8Array;
}

async function deriveKeys(password: Uint8Array, salt: Uint8Array, length: number): Promise<Uint8Array> {
  // Web Crypto is some ten times faster, which counts once for each entry, but a page on plain HTTP has none.
  const subtle = globalThis.crypto?.subtle;
  if (!subtle) {
    const { sha1 } = await import("@noble/hashes/legacy.js");
    const { pbkdf2 } = await import("@noble/hashes/pbkdf2.js");
    return pbkdf2(sha1, password, salt, { c: ITERATIONS, dkLen: length });
  }
  const key = await subtle.importKey("raw", password.slice(), "PBKDF2", false, ["deriveBits"]);
  const parameters = { name: "PBKDF2", hash: "SHA-1", salt: salt.slice(), iterations: ITERATIONS };
  return new Uint8Array(await subtle.deriveBits(parameters, key, length * 8));
}

/** WinZip's AES is counter mode with a little-endian counter from 1, which no standard CTR offers. */
export async function winZipAes(password: string, salt: Uint8Array): Promise<WinZipAes> {
  const { ecb } = await import("@noble/ciphers/aes.js");
  const { hmac } = await import("@noble/hashes/hmac.js");
  const { sha1 } = await import("@noble/hashes/legacy.js");
  const keyLength = 2 * salt.length;
  const keys = await deriveKeys(encodeUtf8(password), salt, 2 * keyLength + 2);
  const mac = hmac.create(sha1, keys.slice(keyLength, 2 * keyLength));
  let position = 0;
  return {
    verifier: keys.subarray(2 * keyLength),
    apply(bytes) {
      const skip = position % BLOCK;
      const counters = new Uint8Array(Math.ceil((skip + bytes.length) / BLOCK) * BLOCK);
      const view = viewOf(counters);
      for (let at = 0, counter = Math.floor(position / BLOCK) + 1; at < counters.length; at += BLOCK, counter++) {
        view.setUint32(at, counter, true);
        view.setUint32(at + 4, counter / 2 ** 32, true);
      }
      const keystream = ecb(keys.slice(0, keyLength), { disablePadding: true }).encrypt(counters);
      position += bytes.length;
      return bytes.map((byte, at) => byte ^ (keystream[skip + at] as number));
    },
    authenticate: (encrypted) => void mac.update(encrypted),
    code: () => mac.digest(),
  };
}
