// A Mac stores "é" as an "e" and an accent. `fix` and `unzip` join the two, except where something depends on a spelling.
import { joinAccents, toNfc } from "../base/paths.js";

/** One name in a folder, in whichever Unicode form, with the names inside it. */
export class Name {
  /** How the entries spell it. Null where they spell it in two ways, which must not become one. */
  stored: string | null | undefined;
  /** How a seal needs it spelt. */
  wanted: string | undefined;
  /** A signature lists the names inside it byte for byte. */
  isSigned = false;
  private inside: Map<string, Name> | undefined;

  get isEmpty(): boolean {
    return !this.isSigned && !this.inside;
  }

  find(spelling: string): Name | undefined {
    return this.inside?.get(toNfc(spelling));
  }

  /** Calls `visit` for each name along `path`, and returns the last. Names that are not there yet are added. */
  follow(path: string, visit: (name: Name, spelling: string) => void): Name {
    let name: Name = this;
    for (const spelling of path === "" ? [] : path.split("/")) {
      const child = name.find(spelling) ?? new Name();
      name.inside ??= new Map();
      name.inside.set(toNfc(spelling), child);
      name = child;
      visit(name, spelling);
    }
    return name;
  }

  /** Records how an entry spells `path`. */
  store(path: string): void {
    this.follow(path, (name, spelling) => {
      name.stored = name.stored === undefined || name.stored === spelling ? spelling : null;
    });
  }

  /** Records how a seal spells `path`. One that spells a name in two ways is left with the one that works. */
  want(path: string): Name {
    return this.follow(path, (name, spelling) => {
      if (name.wanted === undefined || spelling === name.stored) name.wanted = spelling;
    });
  }
}

/** The best spelling of one name, if it has no twin. `name` is what is known of it. */
export function bestSpelling(spelling: string, name: Name | undefined, isInSignedFolder: boolean): string {
  return name?.wanted ?? (isInSignedFolder ? spelling : joinAccents(spelling));
}
