// Makes the file of each kind of download, except the report.
import {
  type Archive,
  type Destination,
  type Diagnostic,
  type Loss,
  merge,
  planFix,
  planStrip,
  type RecoverSummary,
  recover,
  type Sink,
  type StripPlan,
  toBlob,
  unzip,
  type WriteSummary,
} from "../../index.js";
import { plural, resultName, splitArchiveName } from "../../present/for-front-ends.js";
import { foldRepeats } from "../../present/repeats.js";
import { describeRecovery, describeStrip } from "../../present/summaries.js";
import type { DownloadRequest, InputSet } from "../protocol.js";
import type { Stages } from "./stages.js";

export interface Product {
  readonly file: File | null;
  readonly summary: string;
  /** The repairs that were made are among them, as notes. */
  readonly diagnostics: readonly (Omit<Diagnostic, "code"> & { readonly code: string })[];
}

const ENDINGS = { clean: "clean", scrub: "scrubbed", fix: "fixed" } as const;

/** The type is generic, since a browser would change the name's extension to match a specific one. */
export function named(blob: Blob, name: string): File {
  return new File([blob], name, { type: "application/octet-stream" });
}

/** Writes the only loose file that a plan keeps, so that it need not come in a ZIP. */
function writeOnlyFile(plan: StripPlan, sink: Sink): Promise<void> {
  const destination: Destination = {
    rules: { characters: "unix", ignoresCase: false, ignoresUnicodeForm: false },
    async add({ chunks }) {
      for await (const chunk of chunks) await sink(chunk);
    },
  };
  return plan.write(destination);
}

/** The name of the one file that the result is, or null where it is a ZIP of several. */
function onlyFileOf(plan: StripPlan, { files }: InputSet): string | null {
  if (!plan.writesFiles) return files[0]?.path ?? null;
  const removed = new Set([...plan.changes()].filter(({ action }) => action === "remove").map(({ path }) => path));
  const [first, second] = files.filter(({ path }) => !removed.has(path.normalize()));
  return first && !second && !first.path.includes("/") ? first.path : null;
}

export async function rewritten(
  archive: Archive,
  input: InputSet,
  request: DownloadRequest & { readonly kind: keyof typeof ENDINGS },
  stages: Stages,
): Promise<Product> {
  const { kind, owner, sidecars, keepsContent, force, destination } = request;
  const options = {
    only: kind === "scrub" ? (["private"] as const) : [],
    keep: keepsContent ? (["content"] as const) : [],
    also: [...(owner ? (["owner", "volume"] as const) : []), ...(sidecars ? (["sidecars"] as const) : [])],
    force,
    // The page shows what was not cleaned beside the download.
    partial: true,
  };
  stages.begin("planning", "reading");
  const fixPlan = kind === "fix" ? await planFix(archive, { ...options, for: destination }) : null;
  const plan = fixPlan ?? (await planStrip(archive, options));
  const only = onlyFileOf(plan, input);
  stages.begin("writing", "writing");
  const blob = await toBlob((sink) => (plan.writesFiles && only ? writeOnlyFile(plan, sink) : plan.write(sink)));

  const repairs = new Map(fixPlan?.repairs.map(({ code, path, message }) => [code, { code, path, message }]));
  const done = [
    plan.unwrappedName !== null ? `unwrapped it from ${input.name}` : describeStrip(plan.summary, "done"),
    repairs.size > 0 && `made ${plural(repairs.size, "repair")}`,
  ].filter(Boolean);
  const stem = only === null || input.files.length === 1 ? input.stem : splitArchiveName(only)[0];
  const own = stem + (only === null ? ".zip" : splitArchiveName(only)[1]);
  const name = plan.unwrappedName ?? resultName(own, ENDINGS[kind], fixPlan?.kind).name;
  return {
    file: blob.size > 0 ? named(blob, name) : null,
    summary: done.join("; ") || "nothing was changed",
    diagnostics: [
      ...[...repairs.values()].map(({ code, path, message }) => ({
        code,
        severity: "note" as const,
        path: path === "." ? null : path,
        message: `repaired: ${message}`,
      })),
      ...plan.diagnostics,
    ],
  };
}

type Write<Summary> = (sink: Sink, options: { onDiagnostic: (diagnostic: Diagnostic) => void }) => Promise<Summary>;

async function zipped<Summary extends WriteSummary>(
  name: string,
  write: Write<Summary>,
): Promise<{ file: File | null; result: Summary; diagnostics: Diagnostic[] }> {
  const diagnostics: Diagnostic[] = [];
  let result!: Summary;
  const blob = await toBlob(async (sink) => {
    result = await write(sink, { onDiagnostic: (diagnostic) => diagnostics.push(diagnostic) });
  });
  return { file: result.files > 0 ? named(blob, name) : null, result, diagnostics };
}

/** An error for each file that the guard listed, and that did not come back. */
function notRecovered(listed: readonly Loss[], { finished, needMerge }: RecoverSummary): Diagnostic[] {
  const [sources, partial] = [new Set(finished.map(({ source }) => source)), new Set(needMerge)];
  return listed
    .filter(({ path, kind }) => kind !== "fork" || partial.has(path) || !sources.has(path))
    .map(({ path, reason }) => ({
      severity: "error",
      code: "recover.needs-merge",
      path,
      message: `it could not be recovered${sources.has(path) ? " whole" : ""} (${reason}); the AppleSingle download keeps all of it`,
    }));
}

export async function recovered(archive: Archive, { stem }: InputSet, listed: readonly Loss[] = []): Promise<Product> {
  const { file, result, diagnostics } = await zipped(`${stem}.recovered.zip`, (sink, options) =>
    recover(archive, sink, options),
  );
  const missing = notRecovered(listed, result);
  const said = new Set(missing.map(({ path }) => path));
  const others = diagnostics.filter(({ code, path }) => code !== "recover.needs-merge" || !said.has(path));
  return {
    file,
    summary: describeRecovery(result, "the AppleSingle download keeps everything"),
    diagnostics: [...missing, ...foldRepeats(others)],
  };
}

export async function unpacked(archive: Archive, { stem }: InputSet): Promise<Product> {
  const { file, result, diagnostics } = await zipped(`${stem}.files.zip`, (sink, options) =>
    // An installer's files are in its payload.
    unzip(archive, sink, { ...options, nested: archive.traits.isEnvelope }),
  );
  const made = result.finished.length > 0 ? `, and ${result.finished.length} recovered from their resource forks` : "";
  return { file, summary: plural(result.unpacked, "file") + made, diagnostics };
}

export async function merged(
  archive: Archive,
  { stem }: InputSet,
  format: "applesingle" | "macbinary",
): Promise<Product> {
  const { file, result, diagnostics } = await zipped(`${stem}.${format}.zip`, (sink, options) =>
    merge(archive, sink, { ...options, format }),
  );
  return {
    file,
    summary: `${plural(result.files, "file")}, with the Mac metadata of ${plural(result.withMetadata, "item")}`,
    diagnostics,
  };
}
