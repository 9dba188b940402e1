import { detached } from "../../base/text.js";

/** The names of the files in one folder. While other folders are filled, they can be put away as one compact text. */
export class FileNames {
  private names: Set<string> | undefined = new Set();
  private joined = "";
  /** An input that goes back and forth between folders would otherwise take quadratic time. */
  private staysOut = false;

  private taken(): Set<string> {
    if (!this.names) [this.names, this.joined, this.staysOut] = [new Set(this.joined.split("/")), "", true];
    return this.names;
  }

  has(name: string): boolean {
    return this.taken().has(name);
  }

  add(name: string): void {
    this.taken().add(this.staysOut ? detached(name) : name);
  }

  putAway(): void {
    if (this.names && !this.staysOut) [this.names, this.joined] = [undefined, [...this.names].join("/")];
  }
}
