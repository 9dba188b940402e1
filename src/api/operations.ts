// The public operations. Each takes an `Archive`, or whatever `open` takes together with the options of `open`.
// The PURE comments let a bundler leave out the unused ones.

import { open as openPortable } from "../archive/open.js";
import { audit as auditArchive } from "../ops/audit/audit.js";
import { extract as extractArchive } from "../ops/extract.js";
import { files as filesOfArchive } from "../ops/files.js";
import { fix as fixArchive, planFix as planFixArchive } from "../ops/fix/fix.js";
import { items as itemsOfArchive, list as listArchive } from "../ops/list.js";
import { merge as mergeArchive } from "../ops/merge.js";
import { recover as recoverArchive } from "../ops/recover/recover.js";
import { show as showArchive } from "../ops/show.js";
import { planStrip as planStripArchive, strip as stripArchive } from "../ops/strip/strip.js";
import { unzip as unzipArchive } from "../ops/unzip/unzip.js";
import { cleaner, opener, planner, reader, writer } from "./checked.js";

/** Recognises an input by its content, for several operations on it. Close the result when you are done with it. */
export const open = /* @__PURE__ */ opener(openPortable);
/** Gives the input without its Mac metadata. It rejects where `strip` does. */
export const clean = /* @__PURE__ */ cleaner(planStripArchive, openPortable);
/** Every item with its raw metadata and its data, and with `nested` those of the inputs inside too. */
export const items = /* @__PURE__ */ reader("items", itemsOfArchive, openPortable);
/** The real files and links, without the junk. Read each inside the loop, since the input may close when that ends. */
export const files = /* @__PURE__ */ reader("files", filesOfArchive, openPortable);
/** A record for each item that has Mac metadata. */
export const list = /* @__PURE__ */ reader("list", listArchive, openPortable);
/** Everything about the chosen items, decoded. */
export const show = /* @__PURE__ */ reader("show", showArchive, openPortable);
/** What the input reveals or risks, inner archives included. */
export const audit = /* @__PURE__ */ reader("audit", auditArchive, openPortable);
/** Works out what `strip` would remove and what that would lose, and writes nothing. */
export const planStrip = /* @__PURE__ */ planner("strip", planStripArchive, openPortable);
/** Works out what `fix` would remove and repair, and writes nothing. */
export const planFix = /* @__PURE__ */ planner("fix", planFixArchive, openPortable);
/** Writes the input without its Mac metadata. Rejects first if content would be lost, or a part cannot be cleaned. */
export const strip = /* @__PURE__ */ writer("strip", stripArchive, openPortable);
/** As `strip`, with the repairs that make other programs accept a ZIP. */
export const fix = /* @__PURE__ */ writer("fix", fixArchive, openPortable);
/** Unpacks the real files and no junk. It goes on past a file that fails, and counts that in `failed`. */
export const unzip = /* @__PURE__ */ writer("unzip", unzipArchive, openPortable);
/** Joins each file with its metadata in one file. */
export const merge = /* @__PURE__ */ writer("merge", mergeArchive, openPortable);
/** Unpacks the input with each file's metadata beside it. */
export const extract = /* @__PURE__ */ writer("extract", extractArchive, openPortable);
/** Turns resources into files that open today. */
export const recover = /* @__PURE__ */ writer("recover", recoverArchive, openPortable);
