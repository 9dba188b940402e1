import { decodeUtf8, encodeUtf8 } from "../../base/text.js";

/** The names of the files in one folder. While other folders are filled, they can be put away as bytes. */
export class FileNames {
  private names: Set<string> | Uint8Array = new Set();
  /** An input that goes back and forth between folders would otherwise take quadratic time. */
  private staysOut = false;

  private taken(): Set<string> {
    if (this.names instanceof Set) return this.names;
    this.staysOut = true;
    this.names = new Set(JSON.parse(decodeUtf8(this.names)));
    return this.names;
  }

  has(name: string): boolean {
    return this.taken().has(name);
  }

  add(name: string): void {
    this.taken().add(name);
  }

  putAway(): void {
    // JSON keeps the lone surrogates that stand for raw bytes.
    if (!this.staysOut) this.names = encodeUtf8(JSON.stringify([...this.taken()]));
  }
}
