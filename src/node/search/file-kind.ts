// What a file that a search meets is, by its content.
import { statSync } from "node:fs";
import { basename } from "node:path";
import { Context } from "../../base/context.js";
import { settle, ZipforkError } from "../../base/errors.js";
import { HEAD_SIZE } from "../../containers/container.js";
import { BARE_FORK, HEADER, WRAPPER } from "../../containers/files/mac-files.js";
import { isSurelyInput, recognise, sniff, unopenedKindOf } from "../../containers/registry.js";
import { ARCHIVE_NAME } from "../../formats/file-kinds.js";
import { isZipDocument, isZipProgram } from "../../formats/zip-documents.js";
import { systemPath } from "../disk.js";
import { FileSource } from "../file-source.js";
import { engineWithFormats } from "../formats.js";

/**
 * A `document` is a ZIP that is used whole, such as a .docx or a program. `unopened` is an archive that zipfork can only
 * name. `metadata` is a header or a bare fork.
 */
export type FileKind = "archive" | "document" | "wrapper" | "unopened" | "metadata" | "ordinary" | "unreadable";

/** The kinds that `audit` takes as inputs of their own. */
export const AUDITED_KINDS: readonly FileKind[] = ["archive", "document", "wrapper", "unopened", "unreadable"];

/** The file is opened as an input only where its first bytes do not tell its kind. */
async function kindByContent(file: FileSource, name: string, context: Context): Promise<FileKind> {
  const start = { head: await file.read(0, HEAD_SIZE), size: file.size, wasNamed: false };
  if (sniff(start, context) === "no") return "ordinary";
  if (WRAPPER.sniff(start, context) === "yes") return "wrapper";
  if ([HEADER, BARE_FORK].some((format) => format.sniff(start, context) === "yes")) return "metadata";
  if (unopenedKindOf(start, context)) return "unopened";
  if (isSurelyInput(start, context)) return isZipDocument(name, start.head) ? "document" : "archive";

  const found = await settle(recognise(file, { name, wasNamed: false }, context));
  if (!found) return "ordinary";
  // A compressed tar that is damaged, or whose program is missing, must fail a check as it does when it is named.
  if ((found instanceof ZipforkError || "unopened" in found) && ARCHIVE_NAME.test(name)) return "archive";
  if (found instanceof ZipforkError) return "unreadable";
  if ("unopened" in found) return "unopened";
  if ("role" in found) return found.role?.is === "wrapper" ? "wrapper" : "metadata";
  return found.container.traits.mayFollowProgram && isZipProgram(name, start.head) ? "document" : "archive";
}

async function readKind(path: string): Promise<FileKind> {
  const context = new Context(engineWithFormats, {});
  const file = new FileSource(path, statSync(systemPath(path))).keepOpen();
  context.storedSize = file.size;
  try {
    return await kindByContent(file, basename(path), context);
  } finally {
    file.close();
    context.close();
  }
}

export function kindOfFile(path: string): Promise<FileKind> {
  return readKind(path).catch(() => "unreadable");
}
