// Handles xz, zstd and bzip2 by running the programs of those names, as GNU tar does.

import type { Transform } from "node:stream";
import zlib from "node:zlib";
import type { Codec, CodecName } from "../base/engine.js";
import { FormatError } from "../base/errors.js";
import type { Chunks } from "../base/source.js";
import { through } from "./engine.js";
import { findProgram, runProgram } from "./programs.js";

/** From Node 22.15. */
const builtIn = zlib as Partial<Record<"createZstdCompress" | "createZstdDecompress", () => Transform>>;

function throughProgram(path: string, signal: AbortSignal | undefined): Codec {
  async function* unpack(input: Chunks): AsyncGenerator<Uint8Array> {
    try {
      yield* runProgram(path, ["-d", "-c"], { input, signal });
    } catch (error) {
      if (!(error instanceof FormatError) || error.code !== "program.failed") throw error;
      throw new FormatError("entry.damaged", `its compressed data is damaged or cut short (${error.message})`);
    }
  }
  return { unpack, pack: (input) => runProgram(path, ["-z", "-c", "-q"], { input, signal }) };
}

export function findCodec(name: CodecName, signal: AbortSignal | undefined): Codec | undefined {
  const path = findProgram(name);
  if (path) return throughProgram(path, signal);
  // The program comes first because Node's decoder stops after one frame, and pzstd writes many.
  const { createZstdCompress: packer, createZstdDecompress: unpacker } = builtIn;
  if (name !== "zstd" || !packer || !unpacker) return undefined;
  return { unpack: (chunks) => wholeFrames(chunks, unpacker), pack: (chunks) => through(chunks, packer()) };
}

/** Fails where the decoder has left some of the input, which would otherwise be lost without a word. */
async function* wholeFrames(chunks: Chunks, create: () => Transform): AsyncGenerator<Uint8Array> {
  const decoder = create() as Transform & { readonly bytesWritten: number };
  let given = 0;
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      given += chunk.length;
      yield chunk;
    }
  }
  yield* through(counted(), decoder);
  if (decoder.bytesWritten < given)
    throw new FormatError("entry.damaged", "it has more after its first Zstandard frame; install zstd to read that");
}
