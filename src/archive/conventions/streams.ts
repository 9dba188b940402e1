// The NTFS streams in which a Windows or Samba server keeps a Mac's metadata. Copied to WSL, or unpacked on another
// file system, each becomes a file called `NAME:STREAM`. 7-Zip writes the forks and attributes on a Mac's disk so too.

import { trimNuls } from "../../base/bytes.js";
import { baseName, folderOf } from "../../base/paths.js";
import { tryReadableText } from "../../base/text.js";
import { NO_METADATA, withXattrs } from "../../formats/metadata.js";
import { STORED_AS } from "../../formats/metadata-formats.js";
import { attributeEvidence, parseAfpInfo, parseStreamName } from "../../formats/sidecars/ntfs-streams.js";
import type { Convention, Sidecar } from "./convention.js";
import { withRealForks } from "./older.js";

const CONTENTS = new Map([
  ["AFP_AfpInfo", "afp-info"],
  ["AFP_Resource", "fork"],
  ["rsrc", "fork"],
  ["com.apple.ResourceFork", "fork"],
]);

const streamOf = (path: string): string => parseStreamName(baseName(path))?.stream ?? "";

export const streams: Convention = {
  isUnasked: true,
  claims(path) {
    const named = parseStreamName(baseName(path));
    return named ? [[CONTENTS.get(named.stream) ?? "attribute", folderOf(path) + named.file]] : [];
  },
  accepts: ({ content }, { loaded }) =>
    loaded instanceof Uint8Array && (content !== "afp-info" || parseAfpInfo(loaded) !== null),
  async confirm(own, view) {
    const certain = new Set(own.filter(({ content }) => content === "afp-info"));
    const possible = new Map<Sidecar, Uint8Array>();
    for (const stream of own.filter(({ content }) => content === "attribute")) {
      const head = await view.head(stream);
      const evidence = attributeEvidence(streamOf(view.paths.at(stream.index)), head);
      if (evidence === "certain") certain.add(stream);
      else if (evidence === "possible" && view.paths.has(stream.target)) possible.set(stream, head);
    }
    // Text under such a name may be somebody's notes, unless the file certainly has streams.
    const hasStreams = new Set([...certain].map(({ target }) => target));
    for (const [stream, head] of possible)
      if (hasStreams.has(stream.target) || !tryReadableText(trimNuls(head))) certain.add(stream);
    return withRealForks(
      own.filter((stream) => stream.content === "fork" || certain.has(stream)),
      view,
    );
  },
  decode({ content }, bytes, path) {
    if (content === "afp-info") return { format: STORED_AS.afpInfo, metadata: parseAfpInfo(bytes) ?? {} };
    return { format: STORED_AS.ntfsStream, metadata: withXattrs(NO_METADATA, [{ name: streamOf(path), bytes }]) };
  },
  beside: (name) => [`${name}:AFP_AfpInfo`, `${name}:AFP_Resource`, `${name}:rsrc`],
  nearby: (name, list) => list("").filter((other) => other.startsWith(name) && parseStreamName(other)?.file === name),
};
