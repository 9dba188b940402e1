import type { Json } from "../../formats/attributes/plist.js";
import type { Finding } from "../../ops/audit/finding.js";

/** Files that one application fetched at one time. */
export interface DownloadEvent {
  readonly time: string;
  readonly agent: string | null;
  readonly addresses: Set<string>;
  readonly paths: string[];
}

interface Known {
  readonly path: string;
  time: Json | undefined;
  agent: Json | undefined;
  addresses: readonly Json[];
}

/** How a report names a file. The input is needed only where there are several. */
export type FileNaming = "path" | "input-and-path";

/** Joins what the quarantine, the download date and the address say of each file, oldest first. */
export function downloadsIn(findings: readonly Finding[], naming: FileNaming): DownloadEvent[] {
  const files = new Map<string, Known>();
  for (const { input, path, code, value } of findings) {
    if (code !== "quarantine" && code !== "download-date" && code !== "download-url") continue;
    const key = `${input}: ${path}`;
    const file = files.get(key) ?? {
      path: naming === "input-and-path" ? key : (path ?? ""),
      time: undefined,
      agent: undefined,
      addresses: [],
    };
    files.set(key, file);
    if (code === "download-url") file.addresses = value as Json[];
    else if (code === "download-date") file.time = (value as Json[])[0];
    else {
      const { time, agent } = value as Record<string, Json>;
      [file.time, file.agent] = [file.time ?? time, agent];
    }
  }
  const downloads = new Map<string, DownloadEvent>();
  for (const { path, time, agent, addresses } of files.values()) {
    if (typeof time !== "string" || Number.isNaN(Date.parse(time))) continue;
    const key = `${time.slice(0, 19)} ${agent}`;
    const download = downloads.get(key) ?? {
      time,
      agent: typeof agent === "string" ? agent : null,
      addresses: new Set<string>(),
      paths: [],
    };
    downloads.set(key, download);
    download.paths.push(path);
    for (const address of addresses) if (typeof address === "string" && address) download.addresses.add(address);
  }
  return [...downloads.values()].sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
}
