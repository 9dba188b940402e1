import { hasSignature, u32le } from "../../base/bytes.js";
import { FormatError } from "../../base/errors.js";
import { checkLimit, type Limits } from "../../base/limits.js";
import { ByteReader } from "../../base/reader.js";
import { decodeUtf8 } from "../../base/text.js";
import type { LinkTarget } from "./alias.js";

// Unlike the rest of the Mac formats, a bookmark is little-endian. Its offsets count from the end of its header.
const ALIAS_FILE_SIGNATURE = "book\0\0\0\0mark\0\0\0\0";
const ALIAS_FILE_HEADER_SIZE_AT = 16;
const FIELD = { totalSize: 4, headerSize: 12 } as const;
// Real headers have 48 or 56 bytes. The range leaves room for growth, and still shuts out any text.
const HEADER_SIZE = { least: 16, most: 255 } as const;

const TABLE_MAGIC = 0xfffffffe;
const TABLE_ROW_SIZE = 12;
const TYPE = { string: 0x0101, array: 0x0601, url: 0x0901 } as const;
const KEY = {
  targetUrl: 0x1003,
  targetPath: 0x1004,
  volumeUrl: 0x2005,
  volumeName: 0x2010,
  mountUrl: 0x2050,
  creatorName: 0xc011,
  displayName: 0xf017,
} as const;

/** Whether `head` (20 bytes are enough) starts bookmark data or a Finder alias file. */
export function isBookmark(head: Uint8Array): boolean {
  return headerSizeOf(head) !== null;
}

function headerSizeOf(head: Uint8Array): number | null {
  const isAliasFile = hasSignature(head, ALIAS_FILE_SIGNATURE);
  if (!hasSignature(head, "book") && !hasSignature(head, "alis")) return null;
  const sizeAt = isAliasFile ? ALIAS_FILE_HEADER_SIZE_AT : FIELD.headerSize;
  const size = u32le(head, sizeAt);
  if (head.length < sizeAt + 4 || size < HEADER_SIZE.least || size > HEADER_SIZE.most) return null;
  return isAliasFile || u32le(head, FIELD.totalSize) > size ? size : null;
}

/** Reads the target of bookmark data or of a Finder alias file. */
export function parseBookmark(bytes: Uint8Array, limits: Limits): LinkTarget {
  const headerSize = headerSizeOf(bytes);
  if (headerSize === null) throw new FormatError("bookmark.no-header", "it does not start with a bookmark header");
  const body = new BookmarkBody(bytes.subarray(headerSize), limits);

  const components = body.strings(KEY.targetPath);
  const share = parseShareUrl(body.text(KEY.mountUrl)) ?? parseShareUrl(body.text(KEY.volumeUrl));
  return {
    path: components ? `/${components.join("/")}` : (body.text(KEY.targetUrl) ?? body.text(KEY.displayName)),
    volume: body.text(KEY.volumeName),
    user: body.text(KEY.creatorName) ?? share?.user ?? null,
    server: share?.server ?? null,
  };
}

/** The account and host of a network volume's address, such as `smb://ann@files.local/Work`. */
function parseShareUrl(url: string | null): { user: string | null; server: string } | null {
  const authority = url?.match(/^(?!file:)[a-z]+:\/\/([^/]+)/i)?.[1];
  if (authority === undefined) return null;
  const at = authority.lastIndexOf("@");
  // A password or a sign-in method may follow the name.
  const user = authority.slice(0, Math.max(at, 0)).split(/:|;AUTH=/i, 1)[0];
  return { user: user || null, server: authority.slice(at + 1) };
}

/** The first table of a bookmark, which describes the target. Later ones describe the disk images around it. */
class BookmarkBody {
  private readonly reader: ByteReader;
  private readonly limits: Limits;
  private readonly offsets = new Map<number, number>();
  private visits = 0;
  private bytesRead = 0;

  constructor(body: Uint8Array, limits: Limits) {
    const reader = new ByteReader(body, "bookmark");
    this.reader = reader;
    this.limits = limits;

    reader.seek(reader.u32le()).skip(4); // the table's size
    if (reader.u32le() !== TABLE_MAGIC)
      throw new FormatError("bookmark.no-table", "the bookmark has no table of contents");
    const count = reader.skip(8).u32le(); // after the table's id and the offset of the next table
    const rows = reader.bytes(count * TABLE_ROW_SIZE);
    this.visit(count);
    for (let at = 0; at < rows.length; at += TABLE_ROW_SIZE) this.offsets.set(u32le(rows, at), u32le(rows, at + 4));
  }

  text(key: number): string | null {
    const offset = this.offsets.get(key);
    return offset === undefined ? null : this.textAt(offset) || null;
  }

  strings(key: number): string[] | null {
    const offset = this.offsets.get(key);
    const item = offset === undefined ? null : this.itemAt(offset);
    if (item?.type !== TYPE.array) return null;
    const strings: string[] = [];
    for (let at = 0; at + 4 <= item.data.length; at += 4) strings.push(this.textAt(u32le(item.data, at)));
    return strings;
  }

  private textAt(offset: number): string {
    const { type, data } = this.itemAt(offset);
    return type === TYPE.string || type === TYPE.url ? decodeUtf8(data) : "";
  }

  private itemAt(offset: number): { type: number; data: Uint8Array } {
    this.visit(1);
    const length = this.reader.seek(offset).u32le();
    const type = this.reader.u32le();
    const data = this.reader.bytes(length);
    // macOS stores a repeated name once, so some sharing is normal; but an array can name one long string endlessly.
    this.bytesRead += length;
    if (this.bytesRead > 4 * this.reader.source.length) {
      throw new FormatError("bookmark.overlapping", "the bookmark's items claim far more bytes than it has");
    }
    return { type, data };
  }

  private visit(count: number): void {
    this.visits += count;
    checkLimit(this.limits, "plistObjects", this.visits);
  }
}
