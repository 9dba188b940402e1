// What the page and its worker say to each other.
import type {
  Diagnostic,
  Finding,
  Item,
  Level,
  Loss,
  NamedInput,
  PreviewFile,
  Progress,
  ShowRecord,
} from "../index.js";

/** One archive, or loose files that belong together. */
export interface InputSet {
  readonly name: string;
  readonly files: readonly NamedInput[];
}

export interface ReadSettings {
  readonly password?: string;
  readonly encoding?: string;
  readonly salvage?: boolean;
}

/** A row of the file tree. The nodes are in display order, each folder before what it holds. */
export interface TreeNode {
  readonly name: string;
  readonly path: string;
  readonly depth: number;
  /** The index just past its last descendant. */
  readonly end: number;
  readonly isFolder: boolean;
  /** Which item it is, or -1 for a folder that only its contents imply. */
  readonly item: number;
  readonly status: Item["status"];
  readonly size: number | null;
  readonly hasFork: boolean;
}

export interface FindingGroup {
  readonly level: Level;
  readonly phrase: string;
  readonly count: number;
  readonly examples: readonly Finding[];
}

export interface Overview {
  readonly format: string;
  readonly headline: string;
  readonly groups: readonly FindingGroup[];
  readonly nodes: readonly TreeNode[];
  readonly needsPassword: boolean;
}

export interface Details {
  readonly record: ShowRecord;
  readonly diagnostics: readonly Diagnostic[];
  readonly previews: readonly PreviewFile[];
  readonly hasMorePreviews: boolean;
}

export type DownloadKind = "clean" | "scrub" | "recover" | "applesingle" | "macbinary" | "report";

export interface DownloadRequest {
  readonly kind: DownloadKind;
  readonly nested: boolean;
  readonly owner: boolean;
  /** The answer to the content guard. */
  readonly choice?: "keep" | "force";
}

export interface Download {
  /** Null where there is nothing to save. */
  readonly file: File | null;
  readonly summary: string;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Failure {
  readonly code: string;
  readonly message: string;
  /** Set where the content guard refused. */
  readonly losses?: readonly Loss[];
}

/** Each job, with what it takes and what it gives. */
export interface Jobs {
  group: { request: readonly NamedInput[]; result: InputSet[] };
  inspect: { request: { readonly input: InputSet; readonly settings: ReadSettings }; result: Overview };
  details: { request: number; result: Details };
  download: { request: DownloadRequest; result: Download };
}

export type ToWorker = { readonly id: number } & (
  | { readonly job: keyof Jobs; readonly request: unknown }
  | { readonly job: "cancel" }
);
export type FromWorker = { readonly id: number } & (
  | { readonly progress: Progress }
  | { readonly result: unknown }
  | { readonly failure: Failure }
);
