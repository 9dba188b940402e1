// Cleans the inputs inside this one with `nested`, and otherwise says which of them need it.

import {
  filesAt,
  type Inner,
  type InnerFile,
  innerInputs,
  innerPath,
  likelihoodOf,
  sharedDataOf,
  type Unread,
} from "../../archive/walk.js";
import { restate } from "../../base/diagnostics.js";
import { expected, IoError, LimitError, ZipforkError } from "../../base/errors.js";
import { COST } from "../../base/limits.js";
import { baseName, splitExtension } from "../../base/paths.js";
import { pull } from "../../base/sink.js";
import type { NewData } from "../../containers/rewriter.js";
import { ARCHIVE_NAME } from "../../formats/file-kinds.js";
import { type Draft, NEEDS_NESTED, type Remaining, type StripSummary } from "./draft.js";
import { READ_ONLY, writeArchive } from "./plan.js";

/**
 * How many bytes of inner inputs are read without `nested`. An archive that changes anyway gets only a quick look, a
 * "glance", so that copying it stays fast. One that seems clean is searched in full before it is called clean.
 */
export const UNASKED = { glance: 32 * 2 ** 20, search: 4 * 2 ** 30 } as const;
const FILES_IN_A_GLANCE = 256;
const SMALLEST_ARCHIVE = 22;
const BINHEX_NAME = /\.hqx$/i;

/** The kept files that may be archives. A glance takes only the first few, and those with an archive's extension. */
function entriesToLookAt(draft: Draft, named: readonly number[], isGlance: boolean): number[] {
  const { container } = draft.archive;
  const mayBeInput = (index: number): boolean =>
    !draft.removed[index] &&
    !draft.keptMetadata.has(index) &&
    !container.isApart?.(index) &&
    container.size(index) >= SMALLEST_ARCHIVE &&
    container.kind(index) === "file";
  const files: number[] = [];
  let next = 0;
  for (; next < container.count && !(isGlance && files.length === FILES_IN_A_GLANCE); next++)
    if (mayBeInput(next)) files.push(next);
  return files.concat(named.filter((index) => index >= next && mayBeInput(index)));
}

/** Of all the inputs only BinHex is text, and a glance knows that by its name. */
async function withoutText({ archive: { container } }: Draft, entries: number[]): Promise<number[]> {
  const text = await container.surelyText?.(entries);
  return entries.filter((index) => !text?.has(index) || BINHEX_NAME.test(container.name(index)));
}

export async function planInnerEntries(draft: Draft, named: readonly number[], isGlance: boolean): Promise<void> {
  const all = entriesToLookAt(draft, named, isGlance);
  const entries = isGlance ? await withoutText(draft, all) : all;
  const files = filesAt(draft.archive, draft.paths, entries, isGlance ? "heads" : "small");
  await planInner(draft, files, isGlance, (file, cleaned) => draft.replaced.set(file.entry, cleaned));
}

async function* withinAllowance(
  draft: Draft,
  files: Iterable<InnerFile> | AsyncIterable<InnerFile>,
  isGlance: boolean,
): AsyncGenerator<InnerFile> {
  const { allowance } = draft.job;
  const effort = isGlance ? "glance" : "search";
  for await (const file of files) {
    const isSure = likelihoodOf(file, draft.archive.context) === "yes";
    if (isGlance && !isSure && !ARCHIVE_NAME.test(file.path)) continue;
    allowance[effort] -= file.size ?? 0;
    if (allowance[effort] >= 0) yield file;
    else {
      const message = `it ${isSure ? "is" : "may be"} an archive, and was not looked into`;
      draft.leaveUnread(file.path, { code: NEEDS_NESTED, message, remedy: "nested" }, isSure ? "warning" : undefined);
    }
  }
}

interface Planned {
  readonly inner: Draft;
  readonly cleaned: NewData;
}

/** The same for the names of one file, where their extensions agree too: those say what kind of package it is. */
function linkKeyOf({ archive }: Draft, file: InnerFile): string | undefined {
  const shared = sharedDataOf(file, archive);
  return shared && `${shared.holder} ${splitExtension(baseName(file.path))[1]}`;
}

/** Walks into `files`. `replace` is called for each one that cleaning changes. Hard links get the same replacement. */
export async function planInner(
  draft: Draft,
  files: Iterable<InnerFile> | AsyncIterable<InnerFile>,
  isGlance: boolean,
  replace: (file: InnerFile, cleaned: NewData) => void,
): Promise<void> {
  const { nested } = draft.options;
  const linked = new Map<string | undefined, Planned>();
  const take = (file: InnerFile, { inner, cleaned }: Planned): void => {
    if (!nested) noteUncleaned(draft, inner, file.path);
    else if (absorb(draft, inner, file.path)) replace(file, cleaned);
  };
  async function* unplanned(): AsyncGenerator<InnerFile> {
    for await (const file of files) {
      const known = linked.get(linkKeyOf(draft, file));
      if (!known) yield file;
      else {
        draft.archive.context.expand(known.inner.archive.container.count * COST.knownEntry);
        take(file, known);
      }
    }
  }
  const toOpen = draft.archive.container.sharedData ? unplanned() : files;
  for await (const found of innerInputs(draft.archive, nested ? toOpen : withinAllowance(draft, toOpen, isGlance))) {
    const { file } = found;
    if ("failure" in found) noteFailure(draft, found);
    else if ("unopened" in found)
      draft.leaveUnread(file.path, {
        code: "input.unsupported",
        message: `it is ${found.unopened.title}, which is not looked into`,
      });
    else {
      const inner = await draft.job.draft(found.archive, isGlance).catch(expected);
      if (inner instanceof ZipforkError) noteFailure(draft, { file, failure: inner, isInput: true });
      else {
        const [key, planned] = [linkKeyOf(draft, file), { inner, cleaned: cleanedForm(draft, found) }];
        if (key) linked.set(key, planned);
        take(file, planned);
      }
    }
  }
}

function noteFailure(draft: Draft, { file, failure, isInput }: Unread): void {
  const { nested } = draft.options;
  if (nested && failure instanceof LimitError) throw failure;
  const isArchive = isInput || ARCHIVE_NAME.test(file.path);
  const message = `it stays as it is, since it could not be looked into: ${failure.message}`;
  const isFailure = (nested && isArchive) || (failure instanceof IoError && !isInput);
  draft.leaveUnread(file.path, restate(failure, message), isFailure ? "error" : isArchive ? "warning" : undefined);
}

function absorbWhatStays(draft: Draft, inner: Draft, path: string): void {
  for (const part of inner.unread) draft.unread.push({ ...part, path: innerPath(path, part.path) });
  for (const kind of Object.keys(inner.remaining) as (keyof Remaining)[])
    draft.remaining[kind] += inner.remaining[kind];
}

function leaveAsItIs(draft: Draft, path: string, obstacle: string): void {
  draft.leaveUnread(path, { code: "strip.surroundings", message: `it stays as it is: ${obstacle}` }, "warning");
}

function noteUncleaned(draft: Draft, inner: Draft, path: string): void {
  if (!inner.changed && !inner.unread.some(({ code }) => code === NEEDS_NESTED)) absorbWhatStays(draft, inner, path);
  else if (!inner.archive.container.rewriter) leaveAsItIs(draft, path, READ_ONLY);
  else {
    const message = "it has Mac metadata of its own";
    draft.leaveUnread(path, { code: NEEDS_NESTED, message, remedy: "nested" }, "warning");
  }
}

/** Takes over what the inner plan says, and returns whether the inner input is to be rewritten. */
function absorb(draft: Draft, inner: Draft, path: string): boolean {
  const obstacle =
    inner.objections.find(({ kind }) => kind === "surroundings")?.reason ??
    (inner.archive.container.rewriter ? null : READ_ONLY);
  if (inner.changed && obstacle) {
    leaveAsItIs(draft, path, obstacle);
    return false;
  }
  absorbWhatStays(draft, inner, path);
  for (const diagnostic of inner.diagnostics)
    draft.diagnostics.push({ ...diagnostic, path: innerPath(path, diagnostic.path) });
  for (const group of inner.repairs) {
    const entries = Array.from(group.entries(), (one) => ({
      path: innerPath(path, one.path),
      to: one.to && innerPath(path, one.to),
    }));
    draft.repairs.push({ ...group, entries: entries.values.bind(entries) });
  }
  for (const seal of inner.renewed) draft.renewed.push({ ...seal, path: innerPath(path, seal.path) });
  for (const loss of inner.losses.values()) draft.lose({ ...loss, path: innerPath(path, loss.path) });
  for (const one of inner.objections) draft.objections.push({ ...one, reason: `${path}: ${one.reason}` });
  for (const kind of Object.keys(inner.summary) as (keyof StripSummary)[])
    if (kind !== "keptFiles") draft.summary[kind] += inner.summary[kind];
  if (!inner.changed) return false;
  draft.summary.nestedArchives++;
  return true;
}

/** The inner input is planned again when its turn comes, so that no more than one is held at a time. */
function cleanedForm(draft: Draft, { file: { path }, reopen }: Inner): NewData {
  return async () => {
    const archive = await reopen();
    try {
      const inner = await draft.job.draft(archive, false);
      const planned = inner.diagnostics.length;
      const cleaned = await archive.context.spool(pull((sink) => writeArchive(inner, sink)));
      for (const late of inner.diagnostics.slice(planned))
        draft.diagnostics.push({ ...late, path: innerPath(path, late.path) });
      return cleaned;
    } finally {
      archive.close();
    }
  };
}
