import { plainBytes } from "../base/bytes.js";
import { toHeaderForm } from "../formats/attributes/quarantine.js";
import type { Xattr } from "../formats/attributes/xattr.js";

export interface NativeXattrs {
  /** None where the file system has none. */
  read(path: string): Xattr[];
  /** Whether the file system took it. */
  write(path: string, xattr: Xattr): boolean;
}

/** Linux lets a user's attributes live only under this name. On macOS the fork and Finder Info are attributes too. */
const PREFIX = process.platform === "darwin" ? "" : "user.";

/** A variable, so that a user's bundler leaves the import alone: it cannot bundle native code. */
const PACKAGE = "@napi-rs/xattr";

/** Null on Windows, and where the optional package is not installed. */
export async function loadNativeXattrs(): Promise<NativeXattrs | null> {
  const binding: typeof import("@napi-rs/xattr") | null =
    process.platform === "win32" ? null : await import(PACKAGE).catch(() => null);
  if (!binding) return null;
  return {
    read(path) {
      try {
        return binding
          .listAttributesSync(path)
          .filter((name) => name.startsWith(PREFIX))
          .map((name) =>
            toHeaderForm({
              name: name.slice(PREFIX.length),
              bytes: plainBytes(binding.getAttributeSync(path, name) ?? Buffer.of()),
            }),
          );
      } catch {
        return [];
      }
    },
    write(path, { name, bytes }) {
      try {
        binding.setAttributeSync(path, PREFIX + name, bytes);
        return true;
      } catch {
        return false;
      }
    },
  };
}
