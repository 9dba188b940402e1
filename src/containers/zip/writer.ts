import { NO_BYTES, viewOf } from "../../base/bytes.js";
import type { Engine } from "../../base/engine.js";
import { FormatError } from "../../base/errors.js";
import { encodePath, hasRawBytes } from "../../base/paths.js";
import { Output, type Sink } from "../../base/sink.js";
import { type Chunks, collect } from "../../base/source.js";
import { toDosTime, wallClock } from "../../base/time.js";
import { ByteWriter } from "../../base/writer.js";
import { aesField, encrypt } from "./encryption.js";
import { EXTRA, type Extra } from "./extras.js";
import {
  checkNameLength,
  encodeCentral,
  encodeDescriptor,
  encodeEnd,
  encodeLocal,
  FLAG,
  HOST,
  METHOD,
  MODE,
  type ZipRecord,
} from "./records.js";

export interface EntryContent {
  readonly size: number;
  readonly chunks: Chunks;
}

/** Up to this size an entry is packed in memory, so that its header can hold its sizes and it needs no descriptor. */
const IN_MEMORY = 2 ** 20;
const DEFLATE_OPTIONS = 0x0006;

/** Writes a local header, `content` and any descriptor, packed as `template` says. Returns the finished record. */
export async function writeEntry(
  output: Output,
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
    const plain = await collect(content.chunks);
    checkSize(plain.length, content);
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

export interface NewEntry extends EntryContent {
  readonly path: string;
  readonly kind: "file" | "directory" | "symlink";
  readonly mode: number | null;
  readonly modified: number | null;
}

export function unixMode({ kind, mode }: Pick<NewEntry, "kind" | "mode">): number {
  return MODE[kind] | (mode ?? (kind === "file" ? 0o644 : 0o755));
}

export function storedName({ kind, path }: Pick<NewEntry, "kind" | "path">): Uint8Array {
  const name = encodePath(kind === "directory" ? `${path}/` : path);
  checkNameLength(name);
  return name;
}

/** The modification dates that other programs read back from a ZIP: from the Unix time field, or the MS-DOS one. */
export const ZIP_DATES = { holder: "a ZIP", first: 0, last: Date.UTC(2107, 11, 31) } as const;

const DOS_TIMES = { first: Date.UTC(1980, 0), last: Date.UTC(2107, 11, 31, 23, 59, 58) } as const;
const WINDOWS_EPOCH = Date.UTC(1601, 0);

/** Readers disagree on a Unix time with its top bit set. Before 1932 our own would take it for one after 2038. */
function timeFields(modified: number): Extra[] {
  const seconds = Math.floor(modified / 1000);
  if (seconds < 2 ** 31 && modified >= Date.UTC(1932, 0))
    return [{ id: EXTRA.timestamps, data: new ByteWriter().u8(1).u32le(seconds).finish() }];
  if (modified <= WINDOWS_EPOCH || modified >= Date.UTC(10_000, 0)) return [];
  const data = new ByteWriter().u32le(0).u16le(1).u16le(24).zeros(24).finish();
  // In tenths of a microsecond. The access and creation times stay zero, which means unknown.
  viewOf(data).setBigUint64(8, BigInt(Math.floor(modified) - WINDOWS_EPOCH) * 10_000n, true);
  return [{ id: EXTRA.ntfs, data }];
}

/** Writes a new archive from front to back. */
export class ZipWriter {
  private readonly output: Output;
  private readonly engine: Engine;
  private readonly directory = new ByteWriter();
  private count = 0;

  constructor(sink: Sink, engine: Engine) {
    this.output = new Output(sink);
    this.engine = engine;
  }

  get position(): number {
    return this.output.position;
  }

  async add(entry: NewEntry): Promise<void> {
    const modified = entry.modified ?? Date.now();
    const extras = timeFields(modified);
    const template: ZipRecord = {
      ...toDosTime(Math.min(Math.max(wallClock(modified) || modified, DOS_TIMES.first), DOS_TIMES.last)),
      madeBy: (HOST.unix << 8) | 45,
      needed: 20,
      flags: hasRawBytes(entry.path) ? 0 : FLAG.utf8,
      method: entry.kind === "file" && entry.size > 0 ? METHOD.deflate : METHOD.stored,
      crc: 0,
      packedSize: 0,
      size: entry.size,
      name: storedName(entry),
      extras,
      comment: NO_BYTES,
      internal: 0,
      external: unixMode(entry) * 0x10000,
    };
    const offset = this.output.position;
    this.directory.bytes(encodeCentral(await writeEntry(this.output, this.engine, template, extras, entry), offset));
    this.count++;
  }

  async finish(): Promise<void> {
    const { output, count } = this;
    const directoryStart = output.position;
    await output.write(this.directory.finish());
    await output.write(
      encodeEnd({ count, directoryStart, directoryEnd: output.position, comment: NO_BYTES, zip64: false }),
    );
    await output.flush();
  }
}
