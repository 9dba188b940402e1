// The JSON files of a container image: the OCI Image Format Specification 1.1, and Docker Image Specification 1.3.
import { decodePath } from "../../base/paths.js";

/** A SHA-256 or SHA-512 as an image writes it, in a file or in a name. */
const HEX_DIGEST = /(?<![0-9a-f])[0-9a-f]{64}(?:[0-9a-f]{64})?(?![0-9a-f])/g;

/** Cosign's, Notary's, Sigstore's and Helm's signatures, and signed attestations. */
const SIGNATURE_TYPE =
  /cosign|sigstore|notary|dsse|signature|simplesigning|helm\.chart\.provenance|\/(?:jose|cose|pgp)/i;

/** eStargz, zstd:chunked, SOCI and Nydus find each file in a layer by its offset. */
const OFFSETS_KEY = /stargz|zstd[-.]chunked|soci[-.]|nydus/i;

export type Fields = Readonly<Record<string, unknown>>;

/** What a digest becomes, and the size of what it then stands for. */
export interface NewBlob {
  readonly hex: string;
  readonly size: number;
}

/** By the old digest, in hex. */
export type NewBlobs = ReadonlyMap<string, NewBlob>;

export interface ImageDocument {
  readonly text: string;
  readonly value: unknown;
}

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

export function fieldsOf(value: unknown): Fields {
  return isFields(value) ? value : {};
}

export function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Null for anything but JSON. */
export function parseDocument(bytes: Uint8Array): ImageDocument | null {
  const text = decodePath(bytes);
  try {
    // The reviver makes it throw for nesting so deep that the value could not be written again.
    return { text, value: JSON.parse(text.replace(/^\ufeff/, ""), (_, value) => value) };
  } catch {
    return null;
  }
}

/** Whether a `manifest.json` is that of `docker save`, or of skopeo's `dir:`. Many other packages have one too. */
export function isImageManifest({ value }: ImageDocument): boolean {
  const { schemaVersion, layers, manifests, fsLayers } = fieldsOf(value);
  if (typeof schemaVersion === "number") return Array.isArray(layers ?? manifests ?? fsLayers);
  return listOf(value).some((image) => "Config" in fieldsOf(image) && Array.isArray(fieldsOf(image).Layers));
}

export function digestsIn(text: string): string[] {
  return text.match(HEX_DIGEST) ?? [];
}

/** The hex of `sha256:HEX`, or of a path that has one. */
export function hexOf(value: unknown): string {
  return (typeof value === "string" && digestsIn(value).at(-1)) || "";
}

export function withNewDigests(text: string, blobs: NewBlobs): string {
  return text.replace(HEX_DIGEST, (hex) => blobs.get(hex)?.hex ?? hex);
}

/** Every object with a `digest` and a `size`, at any depth. */
function* descriptorsIn(value: unknown): Generator<Record<string, unknown>> {
  const waiting = [value];
  while (waiting.length > 0) {
    const next = waiting.pop();
    if (!isFields(next)) continue;
    if (typeof next.digest === "string" && typeof next.size === "number") yield next;
    for (const inner of Object.values(next)) waiting.push(inner);
  }
}

/** Null where it names none of `blobs`. A document that needs no new size keeps its layout. */
export function renewDocument({ text, value }: ImageDocument, blobs: NewBlobs): string | null {
  if (!digestsIn(text).some((hex) => blobs.has(hex))) return null;
  let isResized = false;
  for (const descriptor of descriptorsIn(value)) {
    const blob = blobs.get(hexOf(descriptor.digest));
    if (!blob || (blob.size === descriptor.size && !("data" in descriptor))) continue;
    descriptor.size = blob.size;
    // It is an optional copy of the blob, and would still hold what was cleaned away.
    descriptor.data = undefined;
    isResized = true;
  }
  return withNewDigests(isResized ? JSON.stringify(value) : text, blobs);
}

/** Why the document cannot be renewed for `blobs`, as the end of a sentence about the image, or null. */
export function obstacleIn({ text, value }: ImageDocument, blobs: NewBlobs): string | null {
  const isSignatureType = (type: unknown): boolean => typeof type === "string" && SIGNATURE_TYPE.test(type);
  const { subject, signatures, artifactType, config, layers } = fieldsOf(value);
  const types = [artifactType, ...[config, ...listOf(layers)].map((part) => fieldsOf(part).mediaType)];
  // A signature with no subject is tied to its image only by a tag, so it may be this one's.
  const mayCover = subject === undefined || digestsIn(text).some((hex) => blobs.has(hex));
  if (mayCover && (types.some(isSignatureType) || listOf(signatures).length > 0)) return "is signed";
  for (const { digest, urls, annotations } of descriptorsIn(value)) {
    if (!blobs.has(hexOf(digest))) continue;
    if (listOf(urls).length > 0) return "says where to download a layer";
    if (Object.keys(fieldsOf(annotations)).some((key) => OFFSETS_KEY.test(key)))
      return "has an index of the files in a layer";
  }
  return null;
}
