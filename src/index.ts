// The browser-safe public API. Whatever is exported here stays in every later release, so export deliberately.

// Opening
export type { Archive } from "./archive/archive.js";
export type { Item } from "./archive/item.js";
export type { Input, NamedInput, NamedOpenOptions } from "./archive/open.js";
export { open } from "./archive/open-portable.js";
export type { OpenOptions, Progress } from "./base/context.js";
export type { Diagnostic } from "./base/diagnostics.js";
export {
  ContentLossError,
  FormatError,
  IoError,
  LimitError,
  PasswordError,
  UnsupportedError,
  UsageError,
  ZipforkError,
} from "./base/errors.js";
export { DEFAULT_LIMITS, LIMIT_FLAGS, type Limits } from "./base/limits.js";
export { type Sink, toBlob, toBytes } from "./base/sink.js";
export type { Source } from "./base/source.js";
export { formatSize, plural, printable } from "./base/words.js";
export type { Dates } from "./formats/apple/dates.js";

// Codecs
export { type AppleEntry, type AppleFile, parseAppleFile, writeAppleFile } from "./formats/apple/file.js";
export { HOMES, type Home } from "./formats/apple/file-info.js";
export { NAME_CONVENTIONS, type NameConvention } from "./formats/apple/foreign-names.js";
export { readMetadata } from "./formats/apple/read.js";
export { type BuildOptions, type BuiltFile, buildAppleFile } from "./formats/apple/write.js";
export type { Json } from "./formats/attributes/plist.js";
export type { Xattr } from "./formats/attributes/xattr.js";
export { type FinderInfo, parseFinderInfo } from "./formats/finder/finder-info.js";
export type { MacMetadata } from "./formats/metadata.js";
export {
  isEmptyFork,
  parseResourceFork,
  type Resource,
  writeResourceFork,
} from "./formats/resource-map/resource-fork.js";
// Operations
export { type AuditOptions, audit } from "./ops/audit/audit.js";
export { FINDING_CODES, type FindingCode, LEVELS, type Level } from "./ops/audit/codes.js";
export { type Finding, unreadableFinding } from "./ops/audit/finding.js";
export { type ExtractOptions, extract } from "./ops/extract.js";
export { type ListOptions, type ListRecord, list, type ReportOptions } from "./ops/list.js";
export { MERGE_FORMATS, type MergeFormat, type MergeOptions, merge } from "./ops/merge.js";
export { convertItem, describeItem, type PreviewFile } from "./ops/recover/preview.js";
export { type RecoveredFile, type RecoverOptions, type RecoverSummary, recover } from "./ops/recover/recover.js";
export { type ShowOptions, type ShowRecord, show } from "./ops/show.js";
export type { StripSummary } from "./ops/strip/draft.js";
export { planStrip, type StripPlan, strip } from "./ops/strip/plan.js";
export type { Loss } from "./ops/strip/refusal.js";
export { STRIP_CLASSES, STRIP_EXTRAS, type StripClass, type StripOptions } from "./ops/strip/selection.js";
export type { Destination, NameRules, OutputFile, Target } from "./ops/write/destination.js";
export type { WriteSummary } from "./ops/write/item-writer.js";
export { LAYOUTS, type Layout } from "./ops/write/layouts.js";
export { compareFindings, countFindings, describeValue } from "./present/findings.js";
export { describeFields } from "./present/item.js";
export { describeRecovery } from "./present/recovery.js";
export { csvReport } from "./present/reports/csv.js";
export { htmlReport } from "./present/reports/html.js";
export { describeStrip } from "./present/strip.js";
export type { RecoveredKind } from "./resources/types.js";
