// Bags and lists of checksums, for files that are given by path.
import { createHash } from "node:crypto";
import { bytes } from "./bytes.js";

export const hex = (algorithm, data) => createHash(algorithm).update(bytes(data)).digest("hex");

export const sums = (files, algorithm = "sha256", line = (digest, path) => `${digest}  ${path}\n`) =>
  Object.entries(files)
    .map(([path, data]) => line(hex(algorithm, data), path))
    .join("");

export const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, data]) => [`${folder}/${path}`, data]));

/** RFC 8493, with two manifests of each kind. */
export function bag(files, more = {}) {
  const payload = within("data", files);
  const line = (digest, path) => `${digest}  ${path.replaceAll("\r", "%0D")}\n`;
  const octets = Object.values(files).reduce((sum, data) => sum + bytes(data).length, 0);
  const tags = {
    "bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
    "bag-info.txt": `Contact-Name: Archivist\nPayload-Oxum: ${octets}.${Object.keys(files).length}\n`,
    "manifest-md5.txt": sums(payload, "md5", line),
    "manifest-sha512.txt": sums(payload, "sha512", line),
    ...more,
  };
  return { "tagmanifest-md5.txt": sums(tags, "md5"), "tagmanifest-sha1.txt": sums(tags, "sha1"), ...tags, ...payload };
}
