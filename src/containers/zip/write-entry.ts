import type { Engine } from "../../base/engine.js";
import { FormatError } from "../../base/errors.js";
import type { BufferedSink } from "../../base/sink.js";
import { type Chunks, collect } from "../../base/source.js";
import { aesField, encrypt } from "./encryption.js";
import type { Extra } from "./extras.js";
import { encodeDescriptor, encodeLocal, FLAG, METHOD, type ZipRecord } from "./records.js";

export interface EntryContent {
  readonly size: number;
  readonly chunks: Chunks;
}

/** Up to this size an entry is packed in memory, so that its header can hold its sizes and it needs no descriptor. */
export const IN_MEMORY = 2 ** 20;
const DEFLATE_OPTIONS = 0x0006;

/** Writes a local header, `content` and any descriptor, packed as `template` says. Returns the finished record. */
export async function writeEntry(
  output: BufferedSink,
  engine: Engine,
  template: ZipRecord,
  localExtras: readonly Extra[],
  content: EntryContent,
  password = "",
): Promise<ZipRecord> {
  const aes = aesField(template);
  const stored = (aes?.method ?? template.method) === METHOD.stored;
  const seal = (packed: Chunks, record: ZipRecord): Chunks =>
    record.flags & FLAG.encrypted ? encrypt(packed, record, password) : packed;
  const method = aes || stored ? template.method : METHOD.deflate;
  const base = { ...template, method, flags: template.flags & ~DEFLATE_OPTIONS, size: content.size, packedSize: 0 };
  const storedCrc = (crc: number): number => (aes?.hasCrc === false ? 0 : crc);

  if (content.size <= IN_MEMORY) {
    const plain = await wholeOf(content);
    const summed = { ...base, flags: base.flags & ~FLAG.descriptor, crc: storedCrc(engine.crc32(plain)) };
    const packed = await collect(seal([stored ? plain : engine.deflateBytes(plain)], summed));
    const record = { ...summed, packedSize: packed.length };
    await output.write(encodeLocal(record, localExtras));
    await output.write(packed);
    return record;
  }

  const streamed = { ...base, flags: base.flags | FLAG.descriptor };
  await output.write(encodeLocal(streamed, localExtras));
  const dataStart = output.position;
  let [crc, size] = [0, 0];
  async function* summing(): AsyncGenerator<Uint8Array> {
    for await (const chunk of content.chunks) {
      crc = engine.crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
    }
  }
  for await (const chunk of seal(stored ? summing() : engine.deflate(summing(), "raw"), streamed))
    await output.write(chunk);
  checkSize(size, content);
  const record = { ...streamed, crc: storedCrc(crc), packedSize: output.position - dataStart };
  await output.write(encodeDescriptor(record));
  return record;
}

function checkSize(actual: number, { size }: EntryContent): void {
  if (actual !== size)
    throw new FormatError("entry.size", `its size is declared as ${size} bytes, but it holds ${actual}`);
}

export async function wholeOf(content: EntryContent): Promise<Uint8Array> {
  const plain = await collect(content.chunks);
  checkSize(plain.length, content);
  return plain;
}
