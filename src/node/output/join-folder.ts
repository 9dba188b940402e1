// Moves a finished temporary folder into place, where the output folder may exist already or appear meanwhile.

import { type Stats, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { type Diagnostic, diagnose, type Problem } from "../../base/diagnostics.js";
import { IoError } from "../../base/errors.js";
import { folderOf } from "../../base/paths.js";
import { pause } from "../../base/pause.js";
import { linkStatOf, namesIn, outputExists, outputIsInput, statOf, systemPath, writing } from "../disk.js";
import { renameAlone } from "../system.js";
import {
  checkChangeable,
  IS_LINK,
  inTheWay,
  mayHoldSidecars,
  type OldSidecar,
  publishIfAbsent,
  publishOver,
  sidecarsAwaiting,
} from "./publish.js";

/** Why a file must stay even under `overwrite`, in words that follow its path. Undefined for any other file. */
export type WhySpared = (stats: Stats) => string | undefined;

/** What an output may do to the files that are there. */
export interface Permission {
  readonly overwrite: boolean;
  isInput(stats: Stats): boolean;
  readonly whySpared: WhySpared;
  report(diagnostic: Diagnostic): void;
}

/** Throws unless the file at `path` may be replaced. */
export function checkReplaceable(path: string, existing: Stats, { overwrite, isInput, whySpared }: Permission): void {
  if (isInput(existing)) throw outputIsInput(path);
  const reason = whySpared(existing);
  if (reason) throw new IoError("output.exists", `${path} ${reason}`, { path });
  if (!overwrite) throw outputExists(path);
}

function obstacleIn(
  { path, kind, owner }: OldSidecar,
  { overwrite, isInput, whySpared }: Permission,
): IoError | undefined {
  const message = `${path} would be taken for the metadata of the new ${basename(owner)}`;
  const obstacle = (why: string): IoError => new IoError("output.exists", `${message}; ${why}`, { path });
  const stats = linkStatOf(path);
  const reason = stats && (isInput(stats) ? "is the input, so name another output" : whySpared(stats));
  if (reason) return obstacle(`it ${reason}`);
  if (overwrite && kind !== "content") return undefined;
  if (kind === "stale") return new IoError("output.exists", message, { path, owner }, "overwrite");
  return obstacle("it holds content, so move it or choose another output");
}

/** Throws if one of the sidecars is in the way of its new file, or has to go and cannot. */
export function checkOldSidecars(sidecars: readonly OldSidecar[], permission: Permission): void {
  for (const sidecar of sidecars) {
    const obstacle = obstacleIn(sidecar, permission);
    if (obstacle) throw obstacle;
  }
  checkChangeable(sidecars.filter(({ kind }) => kind === "stale").map(({ path }) => path));
}

/** Removes the stale ones, and names each. */
export function clearOldSidecars(sidecars: readonly OldSidecar[], { report }: Permission): void {
  for (const { path, owner, kind } of sidecars) {
    if (kind === "stale") writing(path, () => unlinkSync(systemPath(path)));
    const problem: Problem =
      kind === "stale"
        ? {
            code: "output.sidecar-removed",
            message: `removed, since it held the metadata of an earlier ${basename(owner)}`,
          }
        : {
            code: "output.sidecar-kept",
            message: `it stays, but may be taken for the metadata of the new ${basename(owner)}`,
          };
    report(diagnose("warning", path, problem));
  }
}

export function kindInWords(stats: Stats): string {
  if (stats.isSymbolicLink()) return IS_LINK;
  return stats.isDirectory() ? "a folder" : stats.isFile() ? "a file" : "a device, pipe or socket";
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
  private readonly staying: ReadonlySet<string>;

  /** `staying` names the files that are not moved, since those in the output stand in for them. */
  constructor(staging: string, final: string, permission: Permission, staying: ReadonlySet<string> = new Set()) {
    this.staying = staying;
    this.staging = staging;
    this.final = final;
    this.permission = permission;
  }

  /** Throws if anything is in the way. `name` is the part to move. */
  async check(name = ""): Promise<{ moves: Move[]; sidecars: OldSidecar[] }> {
    const moves = this.movesFor(name);
    const sidecars = await this.oldSidecars(moves);
    checkOldSidecars(sidecars, this.permission);
    checkChangeable(moves.map((move) => this.target(move.name)));
    return { moves, sidecars };
  }

  /** Throws before the first change if anything is in the way. */
  async run(name = ""): Promise<void> {
    const { moves, sidecars } = await this.check(name);
    // Nothing waits from here on, so an interrupt comes before all of the moves or after them.
    clearOldSidecars(sidecars, this.permission);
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
    if (this.staying.has(name)) return [];
    const staged = linkStatOf(this.source(name)) as Stats;
    const isFolder = staged.isDirectory();
    const [path, existing] = [this.target(name), this.existing(name)];
    if (!existing) return [{ name, isFolder }];
    if (isFolder !== existing.isDirectory()) throw inTheWay(path, kindInWords(existing));
    if (isFolder && existing.dev !== this.existing("")?.dev) throw inTheWay(path, "on another file system");
    if (isFolder) return this.childrenOf(name).flatMap((child) => this.movesFor(child));
    // A link may replace a link, so that the same archive can be unpacked again.
    if (!existing.isFile() && !(existing.isSymbolicLink() && staged.isSymbolicLink()))
      throw inTheWay(path, kindInWords(existing));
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

  private async oldSidecars(moves: readonly Move[]): Promise<OldSidecar[]> {
    const replaced = new Set([...moves.map(({ name }) => name), ...this.staying].map((name) => this.target(name)));
    const found = new Map<string, OldSidecar>();
    const names = moves.flatMap((move) => this.filesAtRisk(move));
    const isSuspect = (folder: string): boolean =>
      mayHoldSidecars(this.target(folder), replaced) || mayHoldSidecars(this.target(`__MACOSX/${folder}`), replaced);
    const suspects = new Set([...new Set(names.map(folderOf))].filter(isSuspect));
    for (const name of names.filter((one) => suspects.has(folderOf(one)))) {
      await pause();
      if (!linkStatOf(this.source(name))?.isFile()) continue;
      for (const sidecar of await sidecarsAwaiting(this.final, name, replaced)) found.set(sidecar.path, sidecar);
    }
    return [...found.values()];
  }

  /** False for a folder that another run has made since the moves were planned, and that has to be joined too. */
  private carryOut({ name, isFolder }: Move): boolean {
    const [from, to] = [this.source(name), this.target(name)];
    if (!isFolder) (this.permission.overwrite ? publishOver : publishIfAbsent)(from, to);
    try {
      // This never replaces a file, or a folder that holds anything.
      if (isFolder) renameAlone(from, to);
      return true;
    } catch (error) {
      if (this.existing(name)) return false;
      throw error;
    }
  }
}
