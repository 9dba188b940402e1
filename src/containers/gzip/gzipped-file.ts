// Any input may have been gzipped by itself, as `Font.bin.gz` has. It opens as what it holds, and is gzipped again.
import { u32le } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { checkLimit } from "../../base/limits.js";
import { copySource } from "../../base/sink.js";
import { type Chunks, firstBytes, type Source } from "../../base/source.js";
import { type Container, HEAD_SIZE } from "../container.js";
import { looseFile } from "../files/file-list.js";
import type { FileStart, InputFile, InputFormat, Likelihood, Recognised } from "../input-format.js";
import { changesAnything, type Rewriter } from "../rewriter.js";
import { gunzip, gunzipStart, isGzip, writeGzipped } from "./gzip.js";

/** The registry itself, which says what the inflated file is. */
interface Registry {
  sniff(start: FileStart, context: Context): Likelihood;
  findClue(start: FileStart, chunks: Chunks, context: Context): Promise<boolean>;
  recognise(
    source: Source,
    file: Pick<InputFile, "name" | "wasNamed" | "layers">,
    context: Context,
  ): Promise<Recognised | null>;
}

/** gzip records the size modulo 2³², in its last four bytes. */
async function statedSize({ source, size }: InputFile): Promise<number> {
  return u32le(await source.read(Math.max(0, size - 4), 4), 0);
}

export function gzippedFile({ sniff, findClue, recognise }: Registry): InputFormat {
  /** Most gzipped files are logs and the like, which are read through but need no temporary copy. */
  const holdsInput = async (file: InputFile, context: Context): Promise<boolean> => {
    const head = await firstBytes(gunzip(file.source, context), HEAD_SIZE);
    const start = { head, size: Math.max(head.length, await statedSize(file)), wasNamed: file.wasNamed };
    const likelihood = sniff(start, context);
    return likelihood === "maybe" ? findClue(start, gunzip(file.source, context), context) : likelihood === "yes";
  };
  return {
    sniff({ head, wasNamed }, context) {
      if (!isGzip(head)) return "no";
      const inner = gunzipStart(head, context);
      const isSure =
        inner && !isGzip(inner) && sniff({ head: inner, size: Number.POSITIVE_INFINITY, wasNamed }, context) === "yes";
      return isSure ? "yes" : "maybe";
    },
    async open(file, context) {
      checkLimit(context.limits, "depth", file.layers, file.name);
      if (!(await holdsInput(file, context))) return null;
      const name = file.name.replace(/(?<=.)\.gz$/i, "");
      const inflated = await context.spool(gunzip(file.source, context));
      const inner = await recognise(inflated, { ...file, name, layers: file.layers + 1 }, context);
      if (!inner || "unopened" in inner) {
        inflated.close?.();
        return inner;
      }
      const container = "role" in inner ? looseFile(name, inflated, inner.role) : inner.container;
      return { container: gzipped(container, file.source, context) };
    },
  };
}

function gzipped(inner: Container, packed: Source, context: Context): Container {
  const rewriter = inner.rewriter && gzippingRewriter(inner.rewriter, packed, context);
  return Object.assign(inner, { rewriter, hasSeparateFiles: false });
}

function gzippingRewriter(inner: Rewriter, packed: Source, context: Context): Rewriter {
  return {
    objections: (edits) => inner.objections(edits),
    async write(edits, sink) {
      if (changesAnything(edits)) return writeGzipped((plain) => inner.write(edits, plain), sink, context);
      await copySource(packed, sink);
      return [];
    },
    async check(edits, written, readers) {
      const inflated = await context.spool(gunzip(written, context));
      await inner.check(edits, inflated, readers).finally(() => inflated.close?.());
    },
  };
}
