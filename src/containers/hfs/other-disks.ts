// The disk images that zipfork recognises but cannot open.
import { hasSignature } from "../../base/bytes.js";
import type { Source } from "../../base/source.js";

export const HFS_PLUS = "an HFS Plus disk image";
export const ISO_9660 = "an ISO 9660 disc image";

const SIGNATURES: readonly (readonly [at: number, bytes: string, kind: string])[] = [
  [32, "NXSB\0\x10\0\0", "an APFS disk image"],
  [1024, "H+\0\x04", HFS_PLUS],
  [1024, "HX\0\x05", HFS_PLUS],
  [32_768, "\x01CD001\x01", ISO_9660],
  [32_768, "\0BEA01\x01", "a UDF disc image"],
  [512, "EFI PART\0\0\x01\0", "a disk image with a GUID partition map"],
];

/** Whether this stretch of a file, which starts at `offset`, has one of the signatures. */
export function showsOtherDisk(stretch: Uint8Array, offset: number): boolean {
  return SIGNATURES.some(([at, bytes]) => hasSignature(stretch, bytes, at - offset));
}

export async function otherDiskKind(disk: Source): Promise<string | null> {
  for (const [at, bytes, kind] of SIGNATURES)
    if (at < disk.size && hasSignature(await disk.read(at, bytes.length), bytes)) return kind;
  return null;
}
