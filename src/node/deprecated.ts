// Released exports of `zipfork/node` that are no longer documented, as in `api/deprecated.ts`.
import { findArchives as _findArchives } from "./find-archives.js";
import { checkUnchanged as _checkUnchanged } from "./open.js";
import { removeTemporaryFiles as _removeTemporaryFiles } from "./temporary.js";

/** @deprecated Use `zipfork audit --recursive`, or try `open` on each file. */
export const findArchives: typeof _findArchives = _findArchives;
/** @deprecated Pass `input` to `writeFile` or `writeFolder`. */
export const checkUnchanged: typeof _checkUnchanged = _checkUnchanged;
/** @deprecated Abort the `signal` that you gave to `open`; a write that fails removes its temporary files. */
export const removeTemporaryFiles: typeof _removeTemporaryFiles = _removeTemporaryFiles;
