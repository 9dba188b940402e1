// The public operations, with their arguments checked. The PURE comments let a bundler leave out the unused ones.
import { items as itemsOfArchive } from "../archive/item-stream.js";
import { open as openPortable } from "../archive/open.js";
import { audit as auditArchive } from "../ops/audit/audit.js";
import { extract as extractArchive } from "../ops/extract.js";
import { files as filesOfArchive } from "../ops/files.js";
import { fix as fixArchive, planFix as planFixArchive } from "../ops/fix/fix.js";
import { list as listArchive } from "../ops/list.js";
import { merge as mergeArchive } from "../ops/merge.js";
import { recover as recoverArchive } from "../ops/recover/recover.js";
import { show as showArchive } from "../ops/show.js";
import { planStrip as planStripArchive, strip as stripArchive } from "../ops/strip/strip.js";
import { unzip as unzipArchive } from "../ops/unzip/unzip.js";
import { opener, planner, reader, writer } from "./checked.js";

export const open = /* @__PURE__ */ opener(openPortable);
export const items = /* @__PURE__ */ reader("items", itemsOfArchive);
export const files = /* @__PURE__ */ reader("files", filesOfArchive);
export const unzip = /* @__PURE__ */ writer("unzip", unzipArchive);
export const list = /* @__PURE__ */ reader("list", listArchive);
export const show = /* @__PURE__ */ reader("show", showArchive);
export const audit = /* @__PURE__ */ reader("audit", auditArchive);
export const planStrip = /* @__PURE__ */ planner("strip", planStripArchive);
export const strip = /* @__PURE__ */ writer("strip", stripArchive);
export const planFix = /* @__PURE__ */ planner("fix", planFixArchive);
export const fix = /* @__PURE__ */ writer("fix", fixArchive);
export const merge = /* @__PURE__ */ writer("merge", mergeArchive);
export const extract = /* @__PURE__ */ writer("extract", extractArchive);
export const recover = /* @__PURE__ */ writer("recover", recoverArchive);
