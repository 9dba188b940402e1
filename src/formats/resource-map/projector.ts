// The `ckid` resource, which MPW's Projector, and later CodeWarrior and MacCVS, put in a file under source control.
import { FormatError } from "../../base/errors.js";
import { ByteReader } from "../../base/reader.js";
import { type Decode, decodeMacRoman } from "../../base/text.js";
import { fromMacTime } from "../../base/time.js";

export interface CheckOut {
  /** With `∫` after each level. */
  readonly project: string;
  readonly user: string;
  readonly revision: string;
  readonly fileName: string;
  readonly task: string;
  readonly comment: string;
  /** False for a copy that was checked out only to be read. */
  readonly isModifiable: boolean;
  /** By the Mac's clock, which had no zone. */
  readonly time: number | null;
}

// A checksum and a constant come first. The time is followed by the file's date, and the ids of the project, user,
// file and revision.
const FIELD = { version: 8, state: 10, time: 18, strings: 40 } as const;
const VERSION = 4;

export function parseCheckOut(bytes: Uint8Array, decode: Decode = decodeMacRoman): CheckOut {
  const reader = new ByteReader(bytes, "ckid resource");
  const version = reader.seek(FIELD.version).u16();
  if (version !== VERSION)
    throw new FormatError("ckid.version", `its ckid resource is of the unknown version ${version}`);
  const isModifiable = reader.seek(FIELD.state).u16() !== 0;
  const time = fromMacTime(reader.seek(FIELD.time).u32());
  reader.seek(FIELD.strings);
  // Each string has both a length before it and a NUL after it.
  const shortString = (): string => {
    const text = decode(reader.pascal());
    reader.skip(1);
    return text;
  };
  return {
    project: shortString(),
    user: shortString(),
    revision: shortString(),
    fileName: shortString(),
    task: shortString(),
    comment: decode(reader.bytes(reader.u16())),
    isModifiable,
    time,
  };
}
