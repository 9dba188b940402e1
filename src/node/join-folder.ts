// Moves a finished temporary folder into place, where the output folder may exist already or appear meanwhile.

import { renameSync, type Stats, unlinkSync } from "node:fs";
import { join } from "node:path";
import { IoError } from "../base/errors.js";
import { folderOf } from "../base/paths.js";
import { pause } from "../base/pause.js";
import { linkStatOf, namesIn, statOf, systemPath } from "./disk.js";
import { outputExists, outputIsInput, writing } from "./io-errors.js";
import { checkChangeable, publishIfAbsent, publishOver } from "./publish.js";
import { mayHoldSidecars, sidecarsAwaiting } from "./stale-sidecars.js";

/** Why a file must stay even under `overwrite`, in words that follow its path. Undefined for any other file. */
export type WhySpared = (stats: Stats) => string | undefined;

/** What an output may do to the files that are there. */
export interface Permission {
  readonly overwrite: boolean;
  isInput(stats: Stats): boolean;
  readonly whySpared: WhySpared;
}

/** Throws unless the file at `path` may be replaced. */
export function checkReplaceable(path: string, existing: Stats, { overwrite, isInput, whySpared }: Permission): void {
  if (isInput(existing)) throw outputIsInput(path);
  const reason = whySpared(existing);
  if (reason) throw new IoError("output.exists", `${path} ${reason}`, { path });
  if (!overwrite) throw outputExists(path);
}

/** Throws unless the sidecar at `path`, which would be taken for that of the new file `owner`, may be removed. */
export function checkStaleRemovable(path: string, owner: string, { overwrite, isInput, whySpared }: Permission): void {
  const stats = linkStatOf(path);
  const reason = stats && (isInput(stats) ? "is the input, so name another output" : whySpared(stats));
  if (overwrite && !reason) return;
  const remedy = reason ? `it ${reason}` : "--overwrite removes it";
  throw new IoError("output.exists", `${path} would be taken for the metadata of the new ${owner}; ${remedy}`, {
    path,
  });
}

function inTheWay(path: string, what: string): IoError {
  return new IoError("output.exists", `${path} is in the way: it is ${what}; move it, or choose another output`, {
    path,
  });
}

function kindInWords(stats: Stats): string {
  if (stats.isSymbolicLink()) return "a link, and nothing is written through a link";
  return stats.isDirectory() ? "a folder" : "a file";
}

/** A file or a whole folder to move. Its name is relative to the output, with slashes, and empty for the output itself. */
interface Move {
  readonly name: string;
  readonly isFolder: boolean;
}

export class FolderJoin {
  private readonly staging: string;
  private readonly final: string;
  private readonly permission: Permission;

  constructor(staging: string, final: string, permission: Permission) {
    this.staging = staging;
    this.final = final;
    this.permission = permission;
  }

  /** Throws before the first change if anything is in the way. `name` is the part to move. */
  async run(name = ""): Promise<void> {
    const moves = this.movesFor(name);
    const stale = await this.staleSidecars(moves);
    checkChangeable([...moves.map((move) => this.target(move.name)), ...stale]);
    // Nothing waits from here on, so an interrupt comes before all of the moves or after them.
    for (const path of stale) writing(path, () => unlinkSync(systemPath(path)));
    const overtaken = moves.filter((move) => !writing(this.target(move.name), () => this.carryOut(move)));
    for (const move of overtaken) await this.run(move.name);
  }

  private source(name: string): string {
    return join(this.staging, name);
  }

  private target(name: string): string {
    return join(this.final, name);
  }

  private childrenOf(name: string): string[] {
    return namesIn(this.source(name)).map((child) => (name === "" ? child : `${name}/${child}`));
  }

  /** The user may name a link as the output, but none inside it is followed. */
  private existing(name: string): Stats | undefined {
    return name === "" ? statOf(this.final) : linkStatOf(this.target(name));
  }

  private movesFor(name: string): Move[] {
    const staged = linkStatOf(this.source(name)) as Stats;
    const isFolder = staged.isDirectory();
    const [path, existing] = [this.target(name), this.existing(name)];
    if (!existing) return [{ name, isFolder }];
    if (isFolder !== existing.isDirectory()) throw inTheWay(path, kindInWords(existing));
    if (isFolder && existing.dev !== staged.dev) throw inTheWay(path, "on another file system");
    if (isFolder) return this.childrenOf(name).flatMap((child) => this.movesFor(child));
    checkReplaceable(path, existing, this.permission);
    return [{ name, isFolder }];
  }

  /** The files of a move that may have an old sidecar. Those in a new folder can have one only in `__MACOSX`. */
  private filesAtRisk({ name, isFolder }: Move): string[] {
    if (!isFolder) return [name];
    if (!linkStatOf(this.target(`__MACOSX/${name}`))) return [];
    return this.childrenOf(name).flatMap((child) =>
      this.filesAtRisk({ name: child, isFolder: !!linkStatOf(this.source(child))?.isDirectory() }),
    );
  }

  private async staleSidecars(moves: readonly Move[]): Promise<Set<string>> {
    const replaced = new Set(moves.map(({ name }) => this.target(name)));
    const stale = new Set<string>();
    const names = moves.flatMap((move) => this.filesAtRisk(move));
    const isSuspect = (folder: string): boolean =>
      mayHoldSidecars(this.target(folder), replaced) || mayHoldSidecars(this.target(`__MACOSX/${folder}`), replaced);
    const suspects = new Set([...new Set(names.map(folderOf))].filter(isSuspect));
    for (const name of names.filter((one) => suspects.has(folderOf(one)))) {
      await pause();
      const arrival = { name, temporary: this.source(name) };
      for (const path of await sidecarsAwaiting(this.final, arrival, replaced)) {
        checkStaleRemovable(path, name, this.permission);
        stale.add(path);
      }
    }
    return stale;
  }

  /** False for a folder that another run has made since the moves were planned, and that has to be joined too. */
  private carryOut({ name, isFolder }: Move): boolean {
    const [from, to] = [this.source(name), this.target(name)];
    if (!isFolder) (this.permission.overwrite ? publishOver : publishIfAbsent)(from, to);
    try {
      // This never replaces a file, or a folder that holds anything.
      if (isFolder) renameSync(systemPath(from), systemPath(to));
      return true;
    } catch (error) {
      if (this.existing(name)) return false;
      throw error;
    }
  }
}
