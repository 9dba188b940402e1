// Files on disk that are known by their digests: the layers of a container image, and whatever is named after its own.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { StripPlan } from "../ops/strip/plan.js";
import { exists, statOf, systemPath } from "./disk.js";

/** From the image's top: a blob of a layout, a layer of `docker save`, or one of Podman's or skopeo's. */
const LAYER = /(?<=^|[/\\])(?:blobs[/\\]\w+[/\\][0-9a-f]{64,}|[0-9a-f]{64}(?:[/\\]layer\.tar|\.tar(?:\.gz)?)?)$/;
const BY_HEX_LENGTH: Readonly<Record<number, string>> = { 32: "md5", 40: "sha1", 64: "sha256", 128: "sha512" };

/** If the file at `path` is a layer of a container image, the image's folder. */
export function imageAround(path: string): string | undefined {
  const layer = LAYER.exec(path);
  const folder = layer && join(path.slice(0, layer.index), ".");
  return folder && ["oci-layout", "manifest.json"].some((name) => exists(join(folder, name))) ? folder : undefined;
}

/** Why the file at `path` must not change by itself, if it is known by its digest. */
export async function digestObjection(path: string, signal: AbortSignal | undefined): Promise<string | undefined> {
  const image = imageAround(path);
  if (image) return `it is a layer of the container image in ${image}; clean that whole folder with its inner archives`;
  // Git and many caches put the first two digits in the name of a folder.
  const name = basename(path).toLowerCase();
  const runs = `${name} ${basename(dirname(path)).slice(-2)}${name}`.match(/[0-9a-f]{32,}/g) ?? [];
  for (const hex of new Set(runs)) {
    const algorithm = BY_HEX_LENGTH[hex.length];
    if (!algorithm) continue;
    const hash = createHash(algorithm);
    for await (const chunk of createReadStream(systemPath(path), { signal })) hash.update(chunk as Buffer);
    if (hash.digest("hex") === hex) return "its name holds its digest, which would no longer match";
  }
  return undefined;
}

/** Makes `plan` refuse where a changed copy of the file at `input` would have the name that its old digest gave it. */
export async function protectCopy(plan: StripPlan, input: string, output: string): Promise<void> {
  if (!plan.changed || basename(input) !== basename(output) || !statOf(input)?.isFile()) return;
  const reason = await digestObjection(input, plan.draft.archive.context.options.signal);
  if (reason) plan.draft.objections.push({ kind: "signature", reason });
}
