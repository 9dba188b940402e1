// Released exports that are no longer part of the documented API. They keep working. Each is a constant of its own,
// so that an editor marks a caller's use as deprecated, but not our own uses of the original.
import { DEFAULT_LIMITS as _DEFAULT_LIMITS, LIMIT_FLAGS as _LIMIT_FLAGS } from "../base/limits.js";
import { formatSize as _formatSize, plural as _plural, printable as _printable } from "../base/words.js";
import { HOMES as _HOMES } from "../formats/apple/file-info.js";
import { NAME_CONVENTIONS as _NAME_CONVENTIONS } from "../formats/apple/foreign-names.js";
import { buildAppleFile as _buildAppleFile } from "../formats/apple/write.js";
import { parseFinderInfo as _parseFinderInfo } from "../formats/finder/finder-info.js";
import { isEmptyFork as _isEmptyFork } from "../formats/resource-map/resource-fork.js";
import { FINDING_CODES as _FINDING_CODES, LEVELS as _LEVELS } from "../ops/audit/codes.js";
import { unreadableFinding as _unreadableFinding } from "../ops/audit/finding.js";
import { MERGE_FORMATS as _MERGE_FORMATS } from "../ops/merge.js";
import { convertItem as _convertItem, describeItem as _describeItem } from "../ops/recover/preview.js";
import { STRIP_CLASSES as _STRIP_CLASSES, STRIP_EXTRAS as _STRIP_EXTRAS } from "../ops/rewrite/selection.js";
import { LAYOUTS as _LAYOUTS } from "../ops/write/layouts.js";
import {
  compareFindings as _compareFindings,
  countFindings as _countFindings,
  describeValue as _describeValue,
} from "../present/findings.js";
import { describeFields as _describeFields } from "../present/item.js";
import { describeRecovery as _describeRecovery } from "../present/recovery.js";
import { csvReport as _csvReport } from "../present/reports/csv.js";
import { htmlReport as _htmlReport } from "../present/reports/html.js";
import { describeStrip as _describeStrip } from "../present/strip.js";

/** @deprecated Pass the limits that you want to `open`. The manual lists the defaults. */
export const DEFAULT_LIMITS: typeof _DEFAULT_LIMITS = _DEFAULT_LIMITS;
/** @deprecated It serves the command's help. `LimitError` names the limit in `details.limit`. */
export const LIMIT_FLAGS: typeof _LIMIT_FLAGS = _LIMIT_FLAGS;
/** @deprecated Use `Intl.NumberFormat`. */
export const formatSize: typeof _formatSize = _formatSize;
/** @deprecated Use `Intl.PluralRules`. */
export const plural: typeof _plural = _plural;
/** @deprecated Escape foreign text for wherever you show it. */
export const printable: typeof _printable = _printable;
/** @deprecated The type `Home` lists them. */
export const HOMES: typeof _HOMES = _HOMES;
/** @deprecated The type `NameConvention` lists them. */
export const NAME_CONVENTIONS: typeof _NAME_CONVENTIONS = _NAME_CONVENTIONS;
/** @deprecated Use `merge`, `extract` or `writeAppleFile`. */
export const buildAppleFile: typeof _buildAppleFile = _buildAppleFile;
/** @deprecated `show` gives the Finder Info decoded. */
export const parseFinderInfo: typeof _parseFinderInfo = _parseFinderInfo;
/** @deprecated Use `resourceCount` from `list`, or `parseResourceFork`. */
export const isEmptyFork: typeof _isEmptyFork = _isEmptyFork;
/** @deprecated The type `FindingCode` lists them, and a finding has its own level and message. */
export const FINDING_CODES: typeof _FINDING_CODES = _FINDING_CODES;
/** @deprecated The type `Level` lists them. */
export const LEVELS: typeof _LEVELS = _LEVELS;
/** @deprecated Use the error that `open` or `audit` rejects with. */
export const unreadableFinding: typeof _unreadableFinding = _unreadableFinding;
/** @deprecated The type `MergeFormat` lists them. */
export const MERGE_FORMATS: typeof _MERGE_FORMATS = _MERGE_FORMATS;
/** @deprecated Use `recover` with `paths` and `onRecovered`. */
export const convertItem: typeof _convertItem = _convertItem;
/** @deprecated Use `show` with `paths`. */
export const describeItem: typeof _describeItem = _describeItem;
/** @deprecated The type `StripClass` lists them. */
export const STRIP_CLASSES: typeof _STRIP_CLASSES = _STRIP_CLASSES;
/** @deprecated The type of `StripOptions.also` lists them. */
export const STRIP_EXTRAS: typeof _STRIP_EXTRAS = _STRIP_EXTRAS;
/** @deprecated The type `Layout` lists them. */
export const LAYOUTS: typeof _LAYOUTS = _LAYOUTS;
/** @deprecated Sort findings by their `level` and `code`. */
export const compareFindings: typeof _compareFindings = _compareFindings;
/** @deprecated Count findings by their `code`. */
export const countFindings: typeof _countFindings = _countFindings;
/** @deprecated Use a finding's `value`. */
export const describeValue: typeof _describeValue = _describeValue;
/** @deprecated Use the fields of the record from `show`. */
export const describeFields: typeof _describeFields = _describeFields;
/** @deprecated Use the fields of `RecoverSummary`. */
export const describeRecovery: typeof _describeRecovery = _describeRecovery;
/** @deprecated Use `zipfork audit --csv`. */
export const csvReport: typeof _csvReport = _csvReport;
/** @deprecated Use `zipfork audit --html`. */
export const htmlReport: typeof _htmlReport = _htmlReport;
/** @deprecated Use the fields of `StripSummary`. */
export const describeStrip: typeof _describeStrip = _describeStrip;
